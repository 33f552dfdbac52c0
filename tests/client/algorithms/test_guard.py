"""The guard lets a run pass greedy's bill by a tenth, and by no more."""

import numpy as np
import pytest

from matroid_client.algorithms.asking import ask
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.guard import Allowance, WitnessedAllowance
from matroid_client.oracle.costs import CostFunction
from matroid_client.running.assumptions import put_to
from tests.support.local import KernelOracle

SIZE = 400
EVERYTHING = np.arange(SIZE, dtype=np.int32)
LINEAR = CostFunction.parse("linear")


def waste():
    while True:
        yield from ask(EVERYTHING[:1])


@pytest.mark.parametrize("guard", [Allowance, WitnessedAllowance])
@pytest.mark.parametrize("rank", [0, 7, SIZE])
def test_a_task_that_only_wastes_gets_exactly_a_tenth_of_greedys_bill(guard, rank):
    oracle = KernelOracle({"family": "uniform", "size": SIZE, "rank": rank})
    state = BasisState(EVERYTHING)
    put_to(oracle, guard(state, LINEAR).spend(waste(), patiently=True))
    greedy = sum(min(before, rank) + 1 for before in range(SIZE))
    assert state.rank == rank
    assert oracle.bill.cost == greedy + greedy // 10


def test_an_independent_set_allows_a_tenth_of_what_greedy_would_pay_around_it():
    allowance = WitnessedAllowance(BasisState(EVERYTHING), LINEAR)
    assert allowance.slack() == SIZE // 10
    allowance.witness(EVERYTHING)
    assert allowance.slack() == sum(range(1, SIZE + 1)) // 10
