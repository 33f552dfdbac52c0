"""Shapes of input on which work or memory once grew far faster than the job needs."""

import tracemalloc
from random import Random

import numpy as np
import pytest

import matroid_client as mc
from matroid_client.hints.predictors import laminar
from tests.support.graphs import distinct_weights
from tests.support.hints import model_of
from tests.support.local import KernelOracle
from tests.support.pairs import oracles, partition

SHAPES = {
    "tiny rank": lambda n: {"family": "uniform", "size": n, "rank": 3},
    "huge rank": lambda n: {"family": "uniform", "size": n, "rank": n - 3},
    "few groups": lambda n: partition([e % 5 for e in range(n)], 2),
    "many groups": lambda n: partition([e // 4 for e in range(n)], 2),
    "a long cycle": lambda n: {"family": "graphic", "edges": [[e, (e + 1) % n] for e in range(n)]},
    "sorted deadlines": lambda n: {
        "family": "scheduling",
        "deadlines": [1 + e // 2 for e in range(n)],
    },
}
# A request spells out up to 16 MiB of elements, and is copied a few times on its way.
REQUEST_MIB = 64


def peak_mib(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("shape", SHAPES)
def test_circuits_need_little_memory_beyond_one_request(shape):
    # The table of sorted deadlines is itself quadratic, and proving it is cubic.
    oracle = KernelOracle(SHAPES[shape](300 if shape == "sorted deadlines" else 2000))
    table, memory = peak_mib(lambda: mc.circuits(oracle))
    assert table.rank == oracle.size - oracle.nullity()
    assert memory < REQUEST_MIB


@pytest.mark.parametrize("shape", SHAPES)
def test_a_matroid_intersected_with_itself_costs_a_few_times_greedy_and_little_memory(shape):
    pair, weights = oracles(*[SHAPES[shape](2000)] * 2), distinct_weights(2000)
    result, memory = peak_mib(lambda: mc.intersect(*pair, weights))
    assert result.weight == mc.max_weight_basis(pair[0], weights, algorithm="parallel").weight
    assert result.bill.cost < 8 * 2000 * result.size
    assert memory < REQUEST_MIB


@pytest.mark.parametrize("latest", [50, 200, 4000])
def test_a_wrong_scheduling_hint_adds_little_work_to_an_assignment(latest, monkeypatch):
    """A prediction takes its time for each quota that it works on, so those are counted."""
    random, size, worked_on = Random(latest), 4000, []
    sides = [partition(random.choices(range(200), k=size)) for _ in range(2)]
    deadlines = random.choices(range(1, latest + 1), k=size)
    outwards = laminar._outwards
    monkeypatch.setattr(laminar, "_outwards", lambda q: worked_on.append(q) or outwards(q))

    plain = mc.intersect(*oracles(*sides), distinct_weights(size))
    hint = model_of({"family": "scheduling", "deadlines": deadlines})
    misled = mc.intersect(*oracles(*sides), distinct_weights(size), first_hint=hint)
    assert misled.weight == plain.weight
    assert misled.bill.cost < 1.5 * plain.bill.cost
    assert sum(len(quotas.parents) for quotas in worked_on) < 5 * size


def test_long_circuits_are_proposed_only_up_to_a_limit(monkeypatch):
    monkeypatch.setattr(laminar, "MOST_MEMBERS", 10_000)
    deadlines = SHAPES["sorted deadlines"](2000)
    hint = model_of(deadlines).matched_to(KernelOracle(deadlines), None)
    prediction = hint.predict(np.arange(2000, dtype=np.int32))
    assert 10_000 <= len(prediction.circuits(prediction.spanned).rests.members) < 11_000
