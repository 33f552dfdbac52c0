"""The search for circuits, against circuits that the test has planted."""

import math
from random import Random

import numpy as np
import pytest

from matroid_client.algorithms import circuit_search
from matroid_client.algorithms.circuit_search import Chunks, Narrowing, Search, find_circuits
from matroid_client.oracle.batch import Batch


def answered(asking, is_independent):
    """What an algorithm returns, and the batches that it asked."""
    batches = []
    try:
        questions = next(asking)
        while True:
            batches.append(Batch.of(questions))
            queries = [query.tolist() for query in batches[-1].queries()]
            assert all(len(set(query)) == len(query) for query in queries)
            questions = asking.send(np.array([is_independent(set(query)) for query in queries]))
    except StopIteration as end:
        return end.value, batches


def with_circuits(rests):
    """The check in which each element of `rests` makes one circuit, with its rest."""

    def is_independent(query):
        [element] = query & rests.keys()
        return not query.issuperset(rests[element])

    return is_independent


def ints(values):
    return np.array(values, np.int32)


@pytest.mark.parametrize("haste", [0, 0.15, math.inf])
@pytest.mark.parametrize("most_cells", [50, circuit_search.MOST_CELLS])
def test_each_search_finds_its_circuit(monkeypatch, haste, most_cells):
    monkeypatch.setattr(circuit_search, "MOST_CELLS", most_cells)
    random, searches, rests, reported = Random(0), [], {}, {}
    for element in range(1000, 1060):
        pool = random.sample(range(1000), random.choice([0, 1, 2, 5, 40, 200]))
        known = random.randint(0, min(2, len(pool)))
        share = random.choice([0, 0.02, 0.3, 1]) if len(pool) < 200 else 0.01
        rests[element] = pool[:known] + [e for e in pool[known:] if random.random() < share]
        likely = len(pool) < 200 and random.random() < 0.3
        searches.append(Search(element, ints(pool[known:]), ints(pool[:known]), likely))
    asking = find_circuits(searches, reported.__setitem__, haste=haste)
    found, _ = answered(asking, with_circuits(rests))
    assert [rest.tolist() for rest in found] == list(rests.values())
    assert [reported[index].tolist() for index in range(60)] == list(rests.values())


def test_the_bill_and_the_rounds_are_as_documented():
    random = Random(1)
    rests = {element: random.sample(range(1024), 4) for element in range(2000, 2030)}
    searches = [Search(element, ints(range(1024))) for element in rests]
    _, batches = answered(find_circuits(searches), with_circuits(rests))
    assert len(batches) <= 2 * 10 + 1
    assert sum(batch.sizes().sum() for batch in batches) <= 30 * 3 * 4 * 1024


def test_likely_candidates_take_one_round():
    search = Search(99, ints(range(20)), likely=True)
    _, [batch] = answered(find_circuits([search]), with_circuits({99: range(19)}))
    assert batch.sizes().tolist() == [20] * 20


def test_elements_with_one_circuit_share_every_base():
    rests = {element: [3, 70] if element % 2 else [41] for element in range(100, 200)}
    found = {}

    def keep(places, rest):
        found.update(dict.fromkeys((100 + places).tolist(), rest.tolist()))

    chunks = Chunks.between([np.array([0, 50, 100])])
    search = Narrowing(ints(range(100)), chunks, ints(list(rests)), np.zeros(100, int), haste=0.15)
    _, batches = answered(search.run(keep), with_circuits(rests))
    assert found == rests
    assert min(batch.counts.min() for batch in batches) == 50


@pytest.mark.parametrize("odds", [0, 0.5, 1])
def test_it_ends_whatever_the_answers(odds):
    random = Random(2)
    searches = [Search(100, ints(range(64)))] * 5
    found, batches = answered(find_circuits(searches), lambda _: random.random() < odds)
    assert len(batches) <= 2 * 6 + 1
    assert all(set(rest.tolist()) <= set(range(64)) for rest in found)
