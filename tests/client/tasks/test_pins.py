"""`include` and `exclude`, against brute force."""

import json
from dataclasses import replace
from itertools import combinations
from random import Random

import networkx as nx
import pytest

import matroid_client as mc
from matroid_client.tasks.conflicts import Conflict
from tests.support.graphs import graphic
from tests.support.local import KernelOracle
from tests.support.servers import matroid

SIZE = 9
EVERY_SET = [set(own) for size in range(SIZE + 1) for own in combinations(range(SIZE), size)]


def problem(seed):
    """Two random graphs' definitions, weights with ties, and what is included and excluded."""
    random = Random(seed)
    graphs = [
        {"family": "graphic", "edges": [random.sample(range(5), 2) for _ in range(SIZE)]}
        for _ in range(2)
    ]
    pinned, cut = random.sample(range(SIZE), random.randint(1, 5)), random.randint(0, 3)
    weights = [random.randint(-4, 4) / random.choice([1, 2]) for _ in range(SIZE)]
    return graphs, weights, {"include": pinned[:cut], "exclude": pinned[cut:]}


def feasible(graphs, include, exclude):
    sets = [own for own in EVERY_SET if own >= set(include) and own.isdisjoint(exclude)]
    for graph in graphs:
        answers = KernelOracle(graph).are_independent(sets)
        sets = [own for own, answer in zip(sets, answers, strict=True) if answer]
    return sets


def assert_names_a_circuit(solve, oracles, include):
    with pytest.raises(Conflict) as raised:
        solve()
    circuit = set(raised.value.circuit)
    oracle = oracles["second" in str(raised.value)]
    assert circuit <= set(include)
    assert not oracle.is_independent(circuit)
    assert all(oracle.are_independent(circuit - {element} for element in circuit))
    assert all(f"element {element}" in str(raised.value) for element in circuit)


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "parallel", "bounded-circumference"])
def test_a_pinned_basis_is_the_best_that_obeys_them_with_any_hint(algorithm):
    options = {"circumference": 5} if algorithm == "bounded-circumference" else {}
    for seed in range(45):
        graphs, weights, pins = problem(seed)
        oracle, sign = KernelOracle(graphs[0]), (-1) ** seed
        hint = [None, *(mc.circuits(KernelOracle(graph)) for graph in graphs)][seed % 3]
        own = {"algorithm": algorithm, "minimize": sign < 0, "hint": hint, **options, **pins}
        if not (sets := feasible(graphs[:1], **pins)):
            solve = lambda: mc.max_weight_basis(oracle, weights, **own)  # noqa: B023, E731
            assert_names_a_circuit(solve, [oracle], pins["include"])
            continue
        result = mc.max_weight_basis(oracle, weights, **own)
        assert set(result.elements) in sets
        best = max((len(own), sign * sum(weights[e] for e in own)) for own in sets)
        assert (result.rank, sign * result.weight) == best
        assert mc.verify(oracle, mc.from_json(mc.to_json(result)))


@pytest.mark.parametrize("goal", [{}, {"largest": True}, {"minimize": True}], ids=str)
def test_a_pinned_intersection_is_the_best_that_obeys_them_and_every_stop_is_true(goal):
    sign = -1 if "minimize" in goal else 1
    for seed in range(40):
        graphs, weights, pins = problem(seed)
        oracles = list(map(KernelOracle, graphs))
        own = {"first_hint": mc.circuits(oracles[seed % 2]) if seed % 3 else None, **goal, **pins}
        if not (sets := feasible(graphs, **pins)):
            solve = lambda: mc.intersect(*oracles, weights, **own)  # noqa: B023, E731
            assert_names_a_circuit(solve, oracles, pins["include"])
            continue
        size, best = max((len(s) if goal else 0, sign * sum(weights[e] for e in s)) for s in sets)
        result = mc.intersect(*oracles, weights, **own)
        assert set(result.elements) in sets
        assert (result.exact, result.size if goal else 0, sign * result.weight) == (
            True,
            size,
            best,
        )
        assert mc.verify(oracles, mc.from_json(mc.to_json(result)))
        for stop in {"budget": 1}, {"budget": result.bill.cost // 2}, {"tolerance": 50}:
            part = mc.intersect(*oracles, weights, **own, **stop)
            assert set(part.elements) in sets or (part.stopped, part.elements) == ("budget", ())
            assert sign * part.bound >= best
            assert mc.verify(oracles, part)


GRAPH = graphic(nx.gnm_random_graph(60, 400, seed=1))
WEIGHTS = Random(0).choices(range(30), k=400)
PINS = {"include": [7, 150, 399], "exclude": range(200, 390)}


@pytest.mark.parametrize("then", ["auto", "parallel"])
@pytest.mark.parametrize("budget", [1, 2000])
def test_a_pinned_run_resumes_by_any_algorithm_and_only_with_its_own_pins(then, budget, tmp_path):
    oracle, file = KernelOracle(GRAPH), tmp_path / "job"
    part = mc.max_weight_basis(oracle, WEIGHTS, **PINS, budget=budget, resume=file)
    whole = mc.max_weight_basis(oracle, WEIGHTS, **PINS, resume=file, algorithm=then)
    assert whole.bill == oracle.bill
    assert not part.exact
    assert mc.verify(oracle, part)
    assert mc.verify(oracle, whole)
    for other in {}, PINS | {"include": [7]}:
        with pytest.raises(mc.ResumeMismatch, match="include"):
            mc.max_weight_basis(oracle, WEIGHTS, **other, resume=file)


def test_an_excluded_element_is_never_asked_about_and_a_hint_still_saves():
    kernel, asked = KernelOracle(GRAPH), set()
    oracle = mc.FunctionOracle(400, lambda q: asked.update(q) or kernel.is_independent(q))
    plain = mc.max_weight_basis(oracle, WEIGHTS, **PINS)
    hinted = mc.max_weight_basis(oracle, WEIGHTS, **PINS, hint=mc.circuits(kernel))
    mc.intersect(oracle, oracle, WEIGHTS, **PINS)
    assert asked.isdisjoint(PINS["exclude"])
    assert hinted.weight == plain.weight
    assert hinted.bill.cost < plain.bill.cost / 2
    assert mc.verify(oracle, hinted)
    assert not mc.verify(oracle, replace(hinted, exclude=()))


def test_three_matroids_are_pointed_to_select():
    with pytest.raises(mc.InvalidInput, match=r"use mc\.select"):
        mc.intersect(*[KernelOracle(GRAPH)] * 3)


def test_the_command_takes_labels_and_numbers(server):
    definition = {"family": "uniform", "size": 4, "rank": 2}
    url = server.put("pins", definition | {"labels": list("abcd"), "weights": [9, 8, 7, 1]})
    solved = matroid("basis", url, "--include", "d", "--exclude", "0", "--json")
    assert json.loads(solved.stdout)["labels"] == ["b", "d"]
    refused = matroid("basis", url, "--include", "a,b", "--include", "d")
    assert refused.returncode == 2
    assert "element 0 (a), element 1 (b), element 3 (d) form a circuit" in refused.stderr
