"""Unions that need long chains of exchanges."""

from random import Random

import pytest

from matroid_server.matroids import parse_definition
from matroid_server.matroids.families import union
from tests.server.matroids.test_families import matching_nullity
from tests.server.matroids.test_prefixes import random_groups, with_prefixes, written_out

SIZE = 60


def one_slot_each(kind, slots):
    """The matroid in which elements with the same slot are parallel, in three disguises."""
    return {
        "partition": {"family": "partition", "groups": slots, "capacities": 1},
        "no prefixes": {"family": "convex-transversal", "intervals": [[s, s] for s in slots]},
        "linear": {
            "family": "linear",
            "columns": [[int(row == s) for row in range(max(slots) + 1)] for s in slots],
        },
    }[kind]


@pytest.mark.parametrize("one_at_a_time", [3, 64])
@pytest.mark.parametrize("kind", ["partition", "no prefixes", "linear"])
def test_prefixes_agree_with_a_matching_by_networkx(kind, one_at_a_time, monkeypatch):
    monkeypatch.setattr(union, "_ONE_AT_A_TIME", one_at_a_time)
    random = Random(f"{kind} {one_at_a_time}")
    for members in 2, 3:
        slots = [random.choices(range(1, 55 // members), k=SIZE) for _ in range(members)]
        neighbours = [list(enumerate(own)) for own in zip(*slots, strict=True)]
        definition = {"family": "union", "of": [one_slot_each(kind, own) for own in slots]}
        singles = [(40, [e]) for e in range(40, SIZE)]
        groups = [*random_groups(random, SIZE), (range(50), [*singles, (50, [50]), (50, [51, 52])])]
        found = parse_definition(definition).build().nullities(with_prefixes(groups))
        assert found.tolist() == [matching_nullity(neighbours, q) for q in written_out(groups)]
