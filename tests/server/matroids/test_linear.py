"""Linear matroids that are large enough to be tried modulo a prime first."""

from fractions import Fraction
from random import Random

import pytest

from matroid_server.matroids import parse_definition
from matroid_server.matroids.families import linear
from tests.server.matroids.test_prefixes import random_groups, with_prefixes, written_out

HEIGHT, SIZE = 20, 30


def rank_by_hand(columns, field):
    """Gaussian elimination on Python's own numbers."""
    reduced = []
    for column in columns:
        for pivot, other in reduced:
            factor = column[pivot], other[pivot]
            if field == "rational":
                column = [a - b * Fraction(*factor) for a, b in zip(column, other, strict=True)]
            else:
                column = [a * factor[1] - b * factor[0] for a, b in zip(column, other, strict=True)]
        if field != "rational":
            column = [entry % field for entry in column]
        if any(column):
            reduced.append((next(i for i, entry in enumerate(column) if entry), column))
    return len(reduced)


def combinations(random, rank):
    spanning = [[random.randint(-3, 3) for _ in range(HEIGHT)] for _ in range(rank)]
    sums = (random.sample(spanning, random.choice([1, 2, rank])) for _ in range(SIZE))
    return [list(map(sum, zip(*terms, strict=True))) for terms in sums]


@pytest.mark.parametrize("rank", [8, HEIGHT + 5])
@pytest.mark.parametrize("field", ["rational", 3, 2**89 - 1])
def test_one_pass_agrees_with_elimination_by_hand(field, rank, monkeypatch):
    monkeypatch.setattr(linear, "_TRIAL_PRIME", 2)  # It then lowers many ranks.
    monkeypatch.setattr(linear, "_EXTRAS_PER_BASE_COLUMN", 1)
    random = Random(f"{field} {rank}")
    columns, groups = combinations(random, rank), random_groups(random, SIZE)
    matroid = parse_definition({"family": "linear", "columns": columns, "field": field}).build()
    expected = [len(q) - rank_by_hand([columns[e] for e in q], field) for q in written_out(groups)]
    assert matroid.nullities(with_prefixes(groups)).tolist() == expected


def test_a_column_that_vanishes_modulo_the_trial_prime_still_counts():
    columns = [
        [int(row == e) * linear._TRIAL_PRIME for row in range(HEIGHT)] for e in range(HEIGHT)
    ]
    matroid = parse_definition({"family": "linear", "columns": columns}).build()
    batch = with_prefixes([(range(HEIGHT - 1), [(p, [HEIGHT - 1]) for p in range(HEIGHT)])])
    assert matroid.answer(batch).all()


def test_a_base_is_eliminated_once_for_all_its_prefixes_and_extras(monkeypatch):
    random, made, make = Random(0), [], linear._matrix
    monkeypatch.setattr(linear, "_matrix", lambda rows, p: made.append(p) or make(rows, p))
    columns = [[random.randint(-(10**6), 10**6) for _ in range(HEIGHT)] for _ in range(SIZE)]
    matroid = parse_definition({"family": "linear", "columns": columns}).build()
    queries = [(prefix, [e]) for prefix in range(HEIGHT + 1) for e in range(HEIGHT, SIZE)]
    answers = matroid.answer(with_prefixes([(range(HEIGHT), queries)]))
    assert answers.tolist() == [prefix < HEIGHT for prefix, _ in queries]
    assert made == [linear._TRIAL_PRIME]
