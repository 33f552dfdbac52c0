"""Whatever the hint, the answer is that of brute force, and the bill is near greedy's at worst."""

from random import Random

import pytest

import matroid_client as mc
from matroid_server.matroids import FAMILIES
from tests.support import reference
from tests.support.data import small_matroids
from tests.support.graphs import greedy_bill
from tests.support.hints import model_of, table_by_brute_force
from tests.support.local import KernelOracle

PRICES = ["linear", "constant", "nlogn", {"power": 2}, {"fixed": 5, "per_element": 1}]


def check(oracle, independent, hint, random):
    weights = [random.randint(-3, 3) for _ in range(oracle.size)]  # with ties and negatives
    bases = reference.bases_of(independent)
    result = mc.max_weight_basis(oracle, weights, hint=hint, seed=random.randrange(100))
    assert result.exact
    assert frozenset(result.elements) in bases
    assert result.weight == max(sum(weights[e] for e in basis) for basis in bases)
    assert result.bill.cost <= 1.1 * greedy_bill(oracle.cost_function, weights, result.elements)
    for element, *rest in result.circuits:
        assert frozenset(rest) in independent
        assert frozenset([element, *rest]) not in independent
    assert mc.verify(oracle, result)
    return result


@pytest.mark.parametrize(("size", "rank"), [(6, 3), (7, 3), (8, 4)])
def test_every_small_matroid_with_its_own_table_and_with_anothers(data, size, rank):
    random, other = Random(size), None
    for bases in small_matroids(data, size, rank):
        oracle = KernelOracle({"family": "bases", "size": size, "bases": bases})
        independent = {subset for basis in bases for subset in reference.subsets(basis)}
        own = table_by_brute_force(size, independent)
        check(oracle, independent, own, random)
        check(oracle, independent, other or own, random)
        other = own


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_with_a_table_a_result_and_a_model_of_another_size(family):
    random = Random(family)
    for price in PRICES:
        definition = reference.random_definition(random, 7, family, depth=1)
        size, independent = reference.independent_sets(definition)
        oracle = KernelOracle(definition | {"cost_function": price})
        table = table_by_brute_force(size, independent)
        check(oracle, independent, check(oracle, independent, table, random), random)
        kind = random.choice(["graphic", "laminar", "scheduling", "transversal"])
        model = model_of(reference.random_definition(random, random.randint(1, 9), kind))
        check(oracle, independent, model, random)
        assert mc.rank(oracle, hint=model).rank == max(map(len, independent))
        assert mc.rank(oracle, hint=table).rank == max(map(len, independent))
