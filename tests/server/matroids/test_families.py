"""What every registered family must do."""

import json
import math
import pickle
from pathlib import Path
from random import Random

import networkx as nx
import numpy as np
import pytest

from matroid_server.errors import InputError
from matroid_server.matroids import (
    FAMILIES,
    Batch,
    compiled,
    parse_definition,
    parse_definition_json,
)
from matroid_server.matroids.compiled import scratch
from tests.support.reference import independent_sets, random_definition, rank_of, subsets

every_family = pytest.mark.parametrize("family", FAMILIES)


def batch_of(groups):
    queries = [query for _, own in groups for query in own]
    sections = (
        [len(base) for base, _ in groups],
        [len(own) for _, own in groups],
        [len(query) for query in queries],
        [element for base, _ in groups for element in base],
        [element for query in queries for element in query],
    )
    return Batch(*(np.array(section, np.int32) for section in sections))


def random_groups(random, size):
    groups = []
    for _ in range(8):
        order, cut = random.sample(range(size), size), random.randint(0, size)
        lengths = random.choices([0, 1, 1, 2, size // 2, size], k=random.randint(0, 5))
        queries = [random.sample(order[cut:], min(length, size - cut)) for length in lengths]
        groups.append((order[:cut], queries))
    return groups


@pytest.fixture(params=["compiled", "interpreted"])
def either_way(request, monkeypatch):
    """A private server runs kernels as plain Python for as long as its work is small."""
    if request.param == "interpreted":
        monkeypatch.setattr(compiled, "_seconds_to_interpret", math.inf)
        monkeypatch.setattr(compiled, "_INTERPRETED_NUMBERS", math.inf)


@every_family
@pytest.mark.usefixtures("either_way")
def test_nullities_agree_with_the_textbook_definition(family):
    random = Random(family)
    for size in [0, 1, 2, *[5, 6, 7] * 6]:
        definition = random_definition(random, size, family)
        size, independent = independent_sets(definition)
        matroid = parse_definition(definition).build()
        groups = [*random_groups(random, size), ([], subsets(range(size)))]
        queries = [frozenset([*base, *query]) for base, own in groups for query in own]
        expected = [len(query) - rank_of(independent, query) for query in queries]
        assert matroid.size == size
        assert matroid.nullities(batch_of(groups)).tolist() == expected, definition
        assert matroid.work(batch_of(groups)) > 0
        assert not scratch(0).any()


@every_family
def test_answers_obey_the_matroid_axioms(family):
    random = Random(f"axioms {family}")
    for _ in range(5):
        matroid = parse_definition(random_definition(random, 6, family)).build()
        everything = subsets(range(matroid.size))
        answers = matroid.answer(batch_of([([], everything)]))
        independent = {subset for subset, yes in zip(everything, answers, strict=True) if yes}
        assert frozenset() in independent
        assert all(a - {e} in independent for a in independent for e in a)
        pairs = [(a, b) for a in independent for b in independent if len(a) < len(b)]
        assert all(any(a | {e} in independent for e in b - a) for a, b in pairs)


@every_family
def test_the_stored_form_and_a_pickle_give_the_same_matroid(family):
    definition = parse_definition({"family": family, **FAMILIES[family].example})
    stored = parse_definition_json(definition.canonical())
    batch = batch_of([([], subsets(range(definition.size)))])
    expected = definition.build().answer(batch).tolist()
    assert stored.canonical() == definition.canonical()
    assert len(stored.labels) == stored.size
    assert stored.build().answer(batch).tolist() == expected
    assert pickle.loads(pickle.dumps(definition.build())).answer(batch).tolist() == expected
    assert stored.build().answer(batch_of([])).tolist() == []


def matching_nullity(neighbours, query):
    graph = nx.Graph([(e, ("slot", slot)) for e in query for slot in neighbours[e]])
    return len(query) - len(nx.bipartite.maximum_matching(graph, set(query) & set(graph))) // 2


@pytest.mark.parametrize("family", ["transversal", "convex-transversal", "scheduling", "union"])
def test_long_augmenting_paths_agree_with_networkx(family):
    random = Random(family)
    for _ in range(10):
        starts = [1 if family == "scheduling" else random.randint(1, 40) for _ in range(60)]
        reach = 45 if family == "scheduling" else 4
        slots = [list(range(start, start + random.randint(1, reach))) for start in starts]
        fields = {
            "transversal": {"neighbours": slots},
            "convex-transversal": {"intervals": [[own[0], own[-1]] for own in slots]},
            "scheduling": {"deadlines": [own[-1] for own in slots]},
            "union": {
                "of": [
                    {
                        "family": "transversal",
                        "neighbours": [[s for s in x if s % 3 == i] for x in slots],
                    }
                    for i in range(3)
                ]
            },
        }[family]
        groups = random_groups(random, 60)
        found = parse_definition({"family": family, **fields}).build().nullities(batch_of(groups))
        assert found.tolist() == [matching_nullity(slots, b + q) for b, own in groups for q in own]


def test_a_complete_graph_on_2k_vertices_is_the_union_of_k_trees():
    graph = {"family": "graphic", "edges": list(nx.complete_graph(12).edges)}
    for trees, nullity in (6, 0), (5, 11):
        union = parse_definition({"family": "union", "of": [graph] * trees}).build()
        assert union.nullity(np.arange(66, dtype=np.int32)) == nullity


def dependent_triples(columns, field="rational"):
    matroid = parse_definition({"family": "linear", "columns": columns, "field": field}).build()
    triples = [subset for subset in subsets(range(len(columns))) if len(subset) == 3]
    return int((~matroid.answer(batch_of([([], triples)]))).sum())


def test_the_fano_plane_depends_on_the_field():
    columns = [[n >> 2, n >> 1 & 1, n & 1] for n in range(1, 8)]
    assert [dependent_triples(columns, field) for field in (2, 3, "rational")] == [7, 6, 6]


def test_pappus_has_nine_dependent_triples_and_non_pappus_eight():
    top, bottom = [[x, 1, 1] for x in (0, 1, 3)], [[x, 0, 1] for x in (0, 2, 7)]
    crossings = [
        np.cross(np.cross(top[i], bottom[j]), np.cross(top[j], bottom[i])).tolist()
        for i, j in ((0, 1), (0, 2), (1, 2))
    ]
    columns = top + bottom + crossings
    assert dependent_triples(columns) == 9

    triples = [sorted(subset) for subset in subsets(range(9)) if len(subset) == 3]
    pappus = parse_definition({"family": "linear", "columns": columns}).build()
    bases = [triple for triple in triples if not pappus.nullity(triple)]
    relaxed = parse_definition({"family": "bases", "size": 9, "bases": [*bases, [6, 7, 8]]}).build()
    assert sum(map(relaxed.nullity, triples)) == 8


@pytest.mark.parametrize(("last", "nullity"), [("0.3", 1), ("0.30000000000000000001", 0)])
def test_a_decimal_means_exactly_that_decimal(last, nullity):
    text = f'{{"family": "linear", "columns": [[1, 3], [0.1, {last}]]}}'
    assert parse_definition_json(text).build().nullity([0, 1]) == nullity


def test_stored_forms_never_change():
    """Ids are digests of these bytes, and databases hold them."""
    for line in Path(__file__).with_name("stored_forms.jsonl").read_bytes().splitlines():
        assert parse_definition_json(line).canonical() == line
        family = json.loads(line)["family"]
        assert parse_definition({"family": family, **FAMILIES[family].example}).canonical() == line


@pytest.mark.usefixtures("either_way")
def test_extreme_numbers_overflow_in_no_kernel():
    most = 10**18
    intervals = [[-most, most], [most, most], [most, most], [-most, -most]]
    for definition, nullity in (
        ({"family": "convex-transversal", "intervals": intervals}, 1),
        ({"family": "scheduling", "deadlines": [most, 0, 1, 1]}, 2),
        ({"family": "partition", "groups": [0] * 96, "capacities": most}, 0),
    ):
        matroid = parse_definition(definition).build()
        batch = batch_of([(range(1, matroid.size), [[0]]), ([], [range(matroid.size)])])
        batch.check(matroid.size)
        assert matroid.nullities(batch).tolist() == [nullity] * 2
    for elements in [31, 63, 31], [2**31 - 1], [-(2**31)]:
        with pytest.raises(InputError, match=f"element {elements[0]} is"):
            Batch.single(elements).check(64)
