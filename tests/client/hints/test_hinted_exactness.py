"""Whatever the hint, the answer is that of brute force, and the bill is near greedy's at worst."""

from contextlib import suppress
from random import Random

import pytest

import matroid_client as mc
from matroid_server.matroids import FAMILIES
from tests.support import reference
from tests.support.data import small_matroids
from tests.support.graphs import greedy_bill
from tests.support.hints import model_of, table_by_brute_force
from tests.support.local import FunctionOracle, KernelOracle

PRICES = ["linear", "constant", "nlogn", {"power": 2}, {"fixed": 5, "per_element": 1}]
PRICES.append({"fixed": 0, "per_element": 0})
# Alone, a small matroid is too cheap for a hint to be worth a query. So this many are laid side by
# side, as a direct sum, and each is compared with brute force on its own.
SIDE_BY_SIDE = 20


def direct_sum(size, matroids):
    """An oracle that looks up each summand's share of a query among its independent sets."""

    def is_listed(query):
        shares = [[] for _ in matroids]
        for element in query:
            shares[element // size].append(element % size)
        return all(
            frozenset(own) in listed for own, (_, listed) in zip(shares, matroids, strict=True)
        )

    return FunctionOracle(size * len(matroids), is_listed)


def pieces(elements, matroids):
    """For each matroid: its first element, those of `elements` in it, and its independent sets."""
    start = 0
    for size, independent in matroids:
        yield start, frozenset(e - start for e in elements if 0 <= e - start < size), independent
        start += size


def check(oracle, matroids, hint, random):
    weights = [random.randint(-3, 3) for _ in range(oracle.size)]  # with ties and negatives
    result = mc.max_weight_basis(oracle, weights, hint=hint, seed=random.randrange(100))
    assert result.exact
    for start, own, independent in pieces(result.elements, matroids):
        totals = {b: sum(weights[start + e] for e in b) for b in reference.bases_of(independent)}
        assert totals[own] == max(totals.values())
    # An oracle that is only assumed to be a matroid is asked once more about the answer.
    last = oracle.cost_function(result.rank) if result.assumes_matroid else 0
    greedy = greedy_bill(oracle.cost_function, weights, result.elements)
    assert result.bill.cost - last <= 1.1 * greedy
    assert all(oracle.are_independent(circuit[1:] for circuit in result.circuits))
    assert not any(oracle.are_independent(result.circuits))
    return result


@pytest.mark.parametrize(("size", "rank"), [(6, 3), (7, 3), (8, 4)])
def test_every_small_matroid_with_its_own_table_and_with_anothers(data, size, rank):
    random, every, held, failed = Random(size), small_matroids(data, size, rank), 0, 0
    random.shuffle(every)
    for start in range(0, len(every), SIDE_BY_SIDE):
        chosen = every[start : start + SIDE_BY_SIDE]
        matroids = [(size, {s for b in bases for s in reference.subsets(b)}) for bases in chosen]
        oracle = direct_sum(size, matroids)
        for tables in matroids, matroids[1:] + matroids[:1]:
            report = check(oracle, matroids, table_by_brute_force(tables), random).hint
            held, failed = held + report.held, failed + report.proposals - report.held
    assert min(held, failed) > len(every) // 2


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_with_a_table_a_result_and_a_model_of_another_size(family):
    random = Random(family)
    definitions = [reference.random_definition(random, 5, family, depth=1) for _ in range(3)]
    definitions.append({"family": "graphic", "edges": [[0, 1], [0, 1], [1, 2], [0, 2], [2, 3]]})
    matroids = list(map(reference.independent_sets, definitions)) * 4
    price = random.choice(PRICES)
    oracle = KernelOracle({"family": "direct-sum", "of": definitions * 4, "cost_function": price})
    table = table_by_brute_force(matroids)
    result = check(oracle, matroids, table, random)
    assert mc.verify(oracle, check(oracle, matroids, result, random))
    kind = random.choice(["graphic", "laminar", "scheduling", "transversal"])
    model = model_of(reference.random_definition(random, random.randint(40, 120), kind))
    check(oracle, matroids, model, random)
    found = mc.rank(oracle, hint=random.choice([model, table]))
    assert found.rank == len(table.elements)
    assert mc.verify(oracle, found, hint=model)


@pytest.mark.parametrize("size", [0, 1, 2])
def test_the_smallest_ground_sets_with_hints_of_any_size(size):
    oracle = KernelOracle({"family": "uniform", "size": size, "rank": 1})
    for edges in [], [[0, 0]], [[0, 1]] * 3:
        result = mc.rank(oracle, hint=model_of({"family": "graphic", "edges": edges}))
        assert result.rank == mc.rank(oracle, hint=result).rank == min(size, 1)
        assert mc.verify(oracle, result, hint=result)


@pytest.mark.parametrize("seed", range(3))
def test_a_run_ends_even_if_the_oracle_answers_at_random(seed):
    oracle = FunctionOracle(150, lambda query: Random(hash(query) + seed).random() < 0.6)
    model = model_of({"family": "graphic", "edges": [[e % 31, e % 37] for e in range(150)]})
    with suppress(mc.NotAMatroid):
        mc.rank(oracle, hint=model)
    assert 0 < oracle.bill.cost < 150**2
