"""Queries that hold only a prefix of their group's base."""

import tracemalloc
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from matroid_server.errors import InputError
from matroid_server.matroids import FAMILIES, parse_definition
from matroid_server.matroids import batch as batches
from matroid_server.matroids.compiled import scratch
from tests.server.matroids.test_families import batch_of
from tests.support.reference import independent_sets, random_definition


def with_prefixes(groups):
    """From groups of a base and (prefix, extras) for each query."""
    plain = batch_of([(base, [extras for _, extras in own]) for base, own in groups])
    prefixes = [prefix for _, own in groups for prefix, _ in own]
    return replace(plain, prefixes=np.array(prefixes, np.int32))


def random_groups(random, size):
    groups = []
    for _ in range(8):
        order, cut = random.sample(range(size), size), random.randint(0, size)
        queries = []
        for prefix in sorted(random.choices(range(cut + 1), k=random.randint(0, 6))):
            length = min(random.choice([0, 1, 1, 2, size]), size - prefix)
            queries.append((prefix, random.sample(order[prefix:], length)))
        groups.append((order[:cut], queries))
    return groups


def written_out(groups):
    return [[*base[:prefix], *extras] for base, own in groups for prefix, extras in own]


@pytest.mark.parametrize("family", FAMILIES)
def test_answers_agree_with_the_textbook_definition(family, monkeypatch):
    monkeypatch.setattr(batches, "_PIECE_ELEMENTS", 20)
    random = Random(f"prefixes {family}")
    for size in [0, 1, 2, *[5, 6, 7] * 3]:
        definition = random_definition(random, size, family)
        size, independent = independent_sets(definition)
        matroid, groups = parse_definition(definition).build(), random_groups(random, size)
        batch, queries = with_prefixes(groups), written_out(groups)
        batch.check(size)
        assert matroid.answer(batch).tolist() == [frozenset(q) in independent for q in queries]
        assert batch.sizes().tolist() == list(map(len, queries))
        assert matroid.work(batch) > 0
        assert matroid.answer(with_prefixes([([], [])])).tolist() == []
        assert not scratch(0).any()


@pytest.mark.parametrize("family", ["transversal", "graphic", "bicircular"])
def test_one_pass_agrees_with_plain_queries_on_long_bases(family):
    random = Random(family)
    pairs = [random.sample(range(50), 2) for _ in range(60)]
    field = "neighbours" if family == "transversal" else "edges"
    matroid = parse_definition({"family": family, field: pairs}).build()
    for _ in range(10):
        groups = random_groups(random, 60)
        expected = matroid.nullities(batch_of([([], written_out(groups))]))
        assert matroid.nullities(with_prefixes(groups)).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("group", "message"),
    [
        (([0, 1], [(3, [])]), "prefix 3 of query 1 is out of range: its base has 2 elements"),
        (([0, 1], [(-1, [])]), "prefix -1 of query 1 is out of range"),
        (([0, 1], [(2, []), (1, [])]), "prefix 1 of query 2 follows one of 2"),
        (([0, 1], [(1, [1]), (2, [1])]), "element 1 is repeated"),
        (([0, 1], [(0, [1, 1])]), "element 1 is repeated"),
        (([0, 0], [(1, [])]), "element 0 is repeated"),
        (([0, 9], [(1, [])]), "element 9 is out of range"),
    ],
)
def test_a_wrong_prefix_or_element_is_named(group, message):
    with pytest.raises(InputError, match=message):
        with_prefixes([([3, 2, 1], [(3, [0])]), group]).check(4)
    assert not scratch(0).any()


def every_prefix(size):
    return with_prefixes([(range(size), [(prefix, []) for prefix in range(size + 1)])])


def test_spelling_out_takes_bounded_memory():
    size = 16_000  # The queries hold 128 million elements, which is 512 MB.
    batch = every_prefix(size)
    tracemalloc.start()
    try:
        queries = sum(map(len, batches.spelled_out(batch)))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert queries == size + 1
    assert peak < 16 << 20


def test_work_counts_what_must_be_spelled_out():
    size = 500_000
    loops = {"family": "partition", "groups": [0] * size, "capacities": 1}
    batch = every_prefix(size)
    assert parse_definition(loops).build().work(batch) < 3 * size
    assert parse_definition({"family": "dual", "of": loops}).build().work(batch) > 10**11
