"""What a selection refuses, how it stops and goes on, and what it says of itself."""

import math
import signal

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import matroid_client as mc
from matroid_client.tasks.selection import algorithms
from matroid_client.tasks.selection.certificate import percent
from tests.support.selections import any_of, quota

RANDOM = np.random.RandomState(0)
POINTS, GROUPS = RANDOM.standard_normal((80, 3)), RANDOM.randint(4, size=80)
WEIGHTS, OTHERS = RANDOM.randint(1, 99, size=80), RANDOM.randint(5, size=80)
OBJECTIVES = pytest.mark.parametrize(
    "objective", [WEIGHTS, mc.Medoids(POINTS)], ids=["weights", "medoids"]
)


def quotas():
    return [quota(GROUPS, 2), quota(OTHERS, 2)]


@pytest.mark.parametrize(
    ("objective", "options", "message"),
    [
        (lambda: [1, math.nan, 2], {}, "element 1 is nan"),
        (lambda: [1, 2], {}, "2 weights for 3 elements"),
        (lambda: [1, 2, 10**200], {}, "larger than 1e"),
        (lambda: np.ones((3, 3)), {}, "Medoids, FacilityLocation"),
        (lambda: None, {}, "not NoneType"),
        (lambda: mc.Medoids([[0, 1], [2, math.nan], [1, 1]]), {}, "nan in row 1, column 1"),
        (lambda: mc.Medoids([[0, 1], [2]]), {}, "all of one length"),
        (lambda: mc.Medoids(pd.DataFrame({"x": [1], "kind": ["a"]})), {}, "column 'kind'"),
        (lambda: mc.Medoids(pd.DataFrame({"x": [1, None]}, dtype="Int64")), {}, "nan in row 1"),
        (lambda: mc.FacilityLocation(np.ones((2, 3))), {}, "2 rows, and there are 3 elements"),
        (lambda: mc.FacilityLocation([[1], [-2], [1]]), {}, "row 1, column 0 is -2"),
        (lambda: mc.FacilityLocation(sparse.csr_array([[0, -1]])), {}, "column 1 is -1"),
        (lambda: mc.FacilityLocation(sparse.csr_array([[math.inf]])), {}, "inf in row 0"),
        (lambda: mc.Coverage(["ab", "c", "d"]), {}, "set 0 is 'ab'"),
        (lambda: mc.Coverage([[1], [2], []], {1: 1}), {}, "item 2 has no weight"),
        (lambda: mc.Coverage([[0], [1], []], [1, -1]), {}, "item 1 has the weight -1"),
        (lambda: mc.Coverage(np.array([[0, 5], [1, 2], [3, 4]])), {}, "only 0 and 1"),
        (lambda: lambda chosen: math.nan, {}, "returned nan"),
        (lambda: [1, 2, 3], {"checks": [any_of(4, 1)]}, "3 elements and check 1 has 4"),
        (lambda: [1, 2, 3], {"checks": [len]}, "must be an oracle"),
        (lambda: [1, 2, 3], {"limits": ([1, 2, 3], 4)}, "list of pairs"),
        (lambda: [1, 2, 3], {"limits": [([1, 2], 4)]}, "2 costs for 3"),
        (lambda: [1, 2, 3], {"limits": [([1, -2, 3], 4)]}, "element 1 costs -2"),
        (lambda: [1, 2, 3], {"limits": [([1, 2, 3], math.nan)]}, "limit 1 must be a finite"),
        (lambda: [1, 2, 3], {"limits": [([1, 2, 3], 4)], "include": [1, 2]}, "cost 5"),
        (lambda: [1, 2, 3], {"algorithm": "best"}, "unknown algorithm"),
    ],
)
def test_bad_input_is_refused_before_any_query(objective, options, message):
    oracle = any_of(3, 2)
    with pytest.raises(mc.InvalidInput, match=message):
        mc.select(oracle, objective(), **{"include": [0]} | options)
    assert oracle.bill == mc.Bill()


def test_included_elements_that_cannot_go_together_are_named():
    with pytest.raises(
        mc.InvalidInput, match=r"matroid 2: element 1 \(b\), element 3 \(d\) form"
    ) as caught:
        mc.select([any_of(4, 4), quota("xyzy")], [1] * 4, labels=[*"abcd"], include=[*"abd"])
    assert caught.value.circuit == (1, 3)


def test_rows_and_costs_are_matched_by_label():
    oracle = mc.FunctionOracle(3, lambda chosen: len(chosen) <= 1, labels=[*"abc"])
    points = pd.DataFrame({"x": [5, 0, 9]}, index=[*"cab"])
    sets = {"c": [1, 2, 3], "a": [1, 2], "b": []}
    for objective in (
        mc.Medoids(points),
        mc.FacilityLocation(9 - abs(points - 5)),
        mc.Coverage(sets),
    ):
        result = mc.select(oracle, objective)
        assert result.labels == ("c",)
        assert mc.verify(oracle, result)
    costs = pd.Series({"c": 9, "b": 1, "a": 1})
    assert mc.select(oracle, mc.Coverage(sets), limits=[(costs, 5)]).labels == ("a",)
    alone = mc.select([], pd.Series({"b": 2, "c": 5, "a": 1}), limits=[(costs, 5)])
    assert alone.labels == ("b", "a")


def test_a_table_of_flags_is_a_coverage():
    flags = pd.DataFrame([[1, 1, 0], [0, 0, 1]], columns=[*"xyz"])
    assert mc.select(any_of(2, 1), mc.Coverage(flags)).value == 2
    assert mc.select(any_of(2, 1), mc.Coverage(flags, [1, 1, 7])).value == 7


@pytest.mark.parametrize(
    ("function", "flaw"),
    [
        (lambda s: len(s) ** 2, "grew from 1 to 3"),
        (lambda s: 2 * len(s) - 5 * (3 in s), "lowered it by 3"),
    ],
)
@pytest.mark.parametrize("algorithm", ["auto", "greedy"])
def test_a_function_without_diminishing_returns_gets_no_bound(function, flaw, algorithm, caplog):
    result = mc.select(any_of(5, 2), function, algorithm=algorithm)
    assert (result.value, result.bound, result.gap, result.exact) == (4, None, None, False)
    assert flaw in result.advice
    assert caplog.messages == [result.advice]
    assert mc.verify(any_of(5, 2), result)


def test_a_function_in_single_precision_keeps_its_bound():
    weights = np.abs(POINTS[:20, 0]).astype(np.float32)
    result = mc.select(any_of(20, 5), lambda chosen: float(weights[chosen].sum()))
    assert result.bound >= result.value == pytest.approx(np.sort(weights)[-5:].sum())


def test_a_hidden_budget_ends_by_itself_and_its_advice_helps(monkeypatch):
    monkeypatch.setattr(algorithms, "MOST_ITERATIONS", 1000)
    costs = WEIGHTS[:24] + OTHERS[:24]
    hidden = mc.FunctionOracle(24, lambda chosen: costs[chosen].sum() <= 500)
    result = mc.select([], WEIGHTS[:24] + 30, checks=hidden)
    assert (result.exact, result.stopped, result.assumes_matroid) == (False, None, False)
    assert "give that as a limit" in result.advice
    followed = mc.select([], WEIGHTS[:24] + 30, limits=[(costs, 500)])
    assert followed.exact
    assert result.value <= followed.value <= result.bound


def test_a_check_that_is_given_as_a_matroid_is_caught_or_marked():
    pairs = [(0, 1), (1, 2), (2, 3)]
    matching = mc.FunctionOracle(3, lambda s: len({v for e in s for v in pairs[e]}) == 2 * len(s))
    assumed = mc.select(matching, [2, 3, 2])
    assert assumed.assumes_matroid
    assert not mc.verify(matching, assumed)
    checked = mc.select([], [2, 3, 2], checks=matching)
    assert (checked.elements, checked.exact) == ((0, 2), True)
    assert mc.verify(matching, checked)


@OBJECTIVES
def test_no_answer_is_bought_twice(objective):
    oracles, asked = quotas(), []
    for number, oracle in enumerate(oracles):

        def send(batch, number=number, send=oracle.send):
            asked.extend((number, frozenset(query.tolist())) for query in batch.queries())
            return send(batch)

        oracle.send = send
    result = mc.select(oracles, objective)
    assert len(set(asked)) == len(asked) == result.bill.queries
    assert result.bills == tuple(oracle.bill for oracle in oracles)


@OBJECTIVES
@pytest.mark.parametrize("first", [{"budget": 900}, {"algorithm": "greedy"}], ids=str)
def test_a_resumed_run_pays_nothing_twice(objective, first, tmp_path):
    whole, oracles, resume = mc.select(quotas(), objective), quotas(), tmp_path / "run"
    assert not mc.select(oracles, objective, resume=resume, **first).exact
    assert mc.select(oracles, objective, resume=resume) == whole
    assert sum(oracle.bill.cost for oracle in oracles) == whole.bill.cost
    with pytest.raises(mc.ResumeMismatch, match="limits"):
        mc.select(oracles, objective, limits=[(OTHERS, 9)], resume=resume)


def test_another_seed_starts_from_the_cuts_in_the_resume_file(tmp_path):
    first = mc.select(quotas(), WEIGHTS, resume=tmp_path / "run")
    second = mc.select(quotas(), WEIGHTS, resume=tmp_path / "run", seed=1)
    assert (second.value, second.exact) == (first.value, True)
    assert second.bill.cost < 1.2 * first.bill.cost
    assert mc.verify(quotas(), second)


def test_a_tolerance_stops_at_that_gap():
    result = mc.select(quotas(), mc.Medoids(POINTS), tolerance=0.05)
    assert result.stopped == "tolerance"
    assert 0 < result.gap <= 0.05
    assert f"within {percent(result.gap)} of the best" in mc.verify(quotas(), result).reason


def test_ctrl_c_acts_between_steps_that_ask_nothing():
    def progress(latest):
        if latest.fraction > 0.52:
            signal.raise_signal(signal.SIGINT)

    limits = [(WEIGHTS, 150)]
    with pytest.raises(mc.Interrupted) as caught:
        mc.select([], mc.Medoids(POINTS), limits=limits, progress=progress)
    assert caught.value.result.stopped == "interrupt"
    assert mc.verify([], caught.value.result)


def test_a_gap_is_never_rounded_down():
    assert [percent(gap) for gap in (0.0008, 0.00080001, 0.01, 12.34)] == [
        "0.08%",
        "0.081%",
        "1%",
        "1,300%",
    ]
