"""The quick experiments show what the paper proves. Each takes up to a minute."""

import csv
from fractions import Fraction
from math import comb, factorial

import pytest
from scipy.stats import binomtest

import matroid_client as mc
from matroid_client.analysis.experiments import hints
from matroid_client.analysis.experiments.curves import crossing, exponent, grouped, wilson
from matroid_client.analysis.experiments.games import partition_floor, rank_floor
from tests.support.servers import matroid


def fitted(rows, series, algorithm):
    own = [row for row in rows if (row["series"], row["algorithm"]) == (series, algorithm)]
    return exponent([int(row["n"]) for row in own], [int(row["cost"]) for row in own])


def test_scaling(tmp_path):
    done = matroid("experiment", "scaling", "--out", tmp_path / "new")
    with (tmp_path / "new" / "scaling.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert 1.9 <= fitted(rows, "hard-rank", "greedy") <= 2.1
    assert 1.4 <= fitted(rows, "circumference 2", "bounded-circumference") <= 1.75
    assert 1.8 <= fitted(rows, "hard-partition", "push-relabel") <= 2.4
    assert 1.8 <= fitted(rows, "hard-partition", "auto") <= 2.4
    assert "Algorithm 1 overtakes greedy at" in done.stdout
    assert (tmp_path / "new" / "scaling.png").read_bytes().startswith(b"\x89PNG")


def test_lower_bound(tmp_path):
    done = mc.experiment("lower-bound", tmp_path, rank={"guesser": lambda oracle: oracle.size})
    for (_, name), rows in grouped(done.rows, lambda r: (r["game"], r["algorithm"])).items():
        assert {row["success"] for row in rows if row["budget"] < row["floor_bill"]} == {0.5}
        if name == "guesser":
            assert {row["success"] for row in rows} == {0.5}
            continue
        sizes = grouped(rows, lambda row: row["n"])
        assert [own[-1]["success"] for own in sizes.values()] == [1] * 4
        passing = [
            crossing([row["budget"] for row in own], [row["success"] for row in own], 2 / 3)
            for own in sizes.values()
        ]
        assert 1.7 <= exponent(list(sizes), passing) <= 2.3


def test_cost_functions_with_a_users_algorithm(tmp_path):
    def one_query(oracle):
        return oracle.is_independent(range(oracle.size))

    rows = mc.experiment("cost-functions", tmp_path, rank=[one_query]).rows
    for power, price in enumerate(["constant", "linear", "quadratic"]):
        assert fitted(rows, f"rank, {price} f", "greedy") == pytest.approx(1 + power, abs=0.1)
        assert fitted(rows, f"rank, {price} f", "one_query") == pytest.approx(power)
        assert fitted(rows, f"partition, {price} f", "push-relabel") == pytest.approx(
            1 + power, abs=0.4
        )


def test_the_rank_floor():
    """With m = 3,000, 527 large queries are too few."""
    assert rank_floor(3000, Fraction(1, 10)) == (528, 528 * 3001)


@pytest.mark.parametrize("m", [30, 90, 300])
def test_the_partition_floor_is_the_lemmas(m):
    witnessed = factorial(m) * comb(m + m // 3, m) * factorial(3 * m) // 6**m
    share = Fraction(witnessed, factorial(4 * m) // 24**m)
    queries = partition_floor(m, 3).queries
    assert 2 ** (queries - 1) * share < Fraction(1, 6) <= 2**queries * share


@pytest.mark.parametrize(("successes", "trials"), [(0, 8), (4, 8), (19, 20)])
def test_intervals_agree_with_scipy(successes, trials):
    expected = binomtest(successes, trials).proportion_ci(method="wilson")
    assert wilson(successes, trials) == pytest.approx(tuple(expected))


def test_hints(tmp_path, monkeypatch):
    monkeypatch.setattr(hints, "SHARES", (0, 0.03))
    monkeypatch.setattr(hints, "SIZE", 300)
    done = mc.experiment("hints", tmp_path)
    for rows in grouped(done.rows, lambda row: row["matroid"]).values():
        greedy, _, right, wrong = (row["cost"] for row in rows)
        assert len({row["answer"] for row in rows}) == 1
        assert right < wrong < greedy / 3
    assert done.plot.read_bytes().startswith(b"\x89PNG")
