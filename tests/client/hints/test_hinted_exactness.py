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


# Alone, a small matroid is too cheap for a hint to be worth a query. So it comes after this many
# heavy elements that are in every basis, which raise greedy's prices.
PADDING = 40


def padded(definition, **more):
    free = {"family": "uniform", "size": PADDING, "rank": PADDING}
    return KernelOracle({"family": "direct-sum", "of": [definition, free], **more})


def check(oracle, independent, hint, random):
    size, bases = oracle.size - PADDING, reference.bases_of(independent)
    weights = [random.randint(-3, 3) for _ in range(size)] + [9] * PADDING  # ties and negatives
    result = mc.max_weight_basis(oracle, weights, hint=hint, seed=random.randrange(100))
    assert result.exact
    assert frozenset(result.elements[:-PADDING]) in bases
    assert result.weight - 9 * PADDING == max(sum(weights[e] for e in basis) for basis in bases)
    assert result.bill.cost <= 1.1 * greedy_bill(oracle.cost_function, weights, result.elements)
    for element, *rest in result.circuits:
        small = frozenset(member for member in rest if member < size)
        assert small in independent
        assert small | {element} not in independent
    return result


@pytest.mark.parametrize(("size", "rank"), [(6, 3), (7, 3), (8, 4)])
def test_every_small_matroid_with_its_own_table_and_with_anothers(data, size, rank):
    random, other, held, failed = Random(size), None, 0, 0
    for bases in small_matroids(data, size, rank):
        oracle = padded({"family": "bases", "size": size, "bases": bases})
        independent = {subset for basis in bases for subset in reference.subsets(basis)}
        own = table_by_brute_force(size, independent, PADDING)
        for hint in own, other or own:
            report = check(oracle, independent, hint, random).hint
            held, failed = held + report.held, failed + report.proposals - report.held
        other = own
    assert held > failed > 0


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_with_a_table_a_result_and_a_model_of_another_size(family):
    random = Random(family)
    for price in PRICES:
        definition = reference.random_definition(random, 7, family, depth=1)
        size, independent = reference.independent_sets(definition)
        oracle = padded(definition, cost_function=price)
        table = table_by_brute_force(size, independent, PADDING)
        result = check(oracle, independent, table, random)
        assert mc.verify(oracle, check(oracle, independent, result, random))
        kind = random.choice(["graphic", "laminar", "scheduling", "transversal"])
        model = model_of(reference.random_definition(random, random.randint(1, 9), kind))
        check(oracle, independent, model, random)
        found = mc.rank(oracle, hint=random.choice([model, table]))
        assert found.rank == max(map(len, independent)) + PADDING
        assert mc.verify(oracle, found, hint=model)
