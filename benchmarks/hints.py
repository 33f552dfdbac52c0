"""What a table of circuits or a model saves, with shuffled rows and random weights."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import geometric_mean
from typing import Any

import numpy as np

import matroid_client as mc
from benchmarks.inputs import NINE_GRAPHS, graph_definition
from benchmarks.report import Figure, seconds
from benchmarks.servers import oracle_server
from matroid_client.analysis.experiments.instances import groups_of_ten, partly_wrong
from matroid_client.hints.knowledge import Model
from tests.support.graphs import distinct_weights, greedy_bill
from tests.support.hints import model_of

# The constants of a hinted run were tuned on these and on generated inputs, and on no other graph.
TUNED_ON = ("anna.col", "netscience.gml", "out.opsahl-powergrid", "polblogs.gml")
TIMED = "wiki-Vote.txt"

# For each share of the model's edges that are given one wrong end, the least saving and the aim.
WRONG_SHARES = {0.01: (8, 25), 0.1: (2.3, 5)}
# How a model's edges are matched: what its labels are, and whether its rows keep their order.
MATCHINGS = ("by their ends", "by ids", "by their ends, in another order")

_Targets = dict[str, tuple[float, float | None]]
SAVINGS: _Targets = {
    "table": (150, 300),
    "verify of that result": (100, None),
    "that result as the next hint": (150, 300),
    "right model": (150, 300),
    **{
        f"model {share:.0%} wrong, {matching}": targets
        for share, targets in WRONG_SHARES.items()
        for matching in MATCHINGS
    },
}


class Trial:
    """One matroid and one set of weights, whose best basis is the same with every hint."""

    def __init__(self, oracle: mc.Oracle, seed: int = 0) -> None:
        self.oracle, self.weights = oracle, distinct_weights(oracle.size, seed)
        self.results: list[mc.BasisResult] = []

    def solve(self, hint: Any = None, algorithm: str = "auto") -> mc.BasisResult:
        result = mc.max_weight_basis(self.oracle, self.weights, hint=hint, algorithm=algorithm)
        self.results.append(result)
        if result.elements != self.results[0].elements:
            raise AssertionError("a hint has changed the answer")
        return result

    def saving(self, result: mc.Result) -> float:
        """Greedy's bill over the result's. Greedy's follows exactly from the basis."""
        basis = self.results[0].elements
        return float(greedy_bill(self.oracle.cost_function, self.weights, basis) / result.bill.cost)


def run() -> Iterator[Figure]:
    figures: dict[str, dict[str, float]] = defaultdict(dict)
    with oracle_server() as server:
        for name in NINE_GRAPHS:
            definition = _graph(name, shuffled=True)
            trial = Trial(server.host(definition, name))
            table = mc.circuits(trial.oracle)
            for figure, value in _measure(trial, definition, table):
                figures[figure][name] = value
            if name == TIMED:
                yield from _times(trial, table, "rows shuffled")
                # The table is matched by label, so it serves for the rows in any order.
                in_order = Trial(server.host(_graph(name, shuffled=False), "in-order"))
                yield from _times(in_order, table, "rows as they are")
        for figure, values in figures.items():
            yield from _summary(figure, values)
        yield from _other_families(server)
        yield from _partitions(server)


def _other_families(server: mc.Server) -> Iterator[Figure]:
    random = np.random.RandomState(0)
    starts = random.randint(500, size=1000)
    matroids: dict[str, dict[str, Any]] = {
        "2,000 groups of 10, capacity 3": groups_of_ten(20_000, 1),
        "mostly early deadlines": {
            "family": "scheduling",
            "deadlines": (1 + random.randint(1000, size=1000) ** 3 // 10**6).tolist(),
        },
        "evenly spread deadlines": {
            "family": "scheduling",
            "deadlines": (1 + random.randint(250, size=1000)).tolist(),
        },
        "short intervals": {
            "family": "convex-transversal",
            "intervals": np.column_stack((starts, starts + random.randint(4, size=1000))).tolist(),
        },
        "two random slots each": {
            "family": "transversal",
            "neighbours": [random.choice(300, 2, replace=False).tolist() for _ in range(500)],
        },
    }
    for number, (name, definition) in enumerate(matroids.items()):
        trial = Trial(server.host(definition, f"family-{number}"))
        with_table = trial.saving(trial.solve(mc.circuits(trial.oracle)))
        modelled = trial.solve(model_of(definition))
        with_model, again = trial.saving(modelled), trial.saving(trial.solve(modelled))
        at_least, aim = (200, "aim 1,000; ") if definition["family"] == "partition" else (None, "")
        detail = f"{aim}with a right model {with_model:.4g}, and then with that result {again:.4g}"
        yield Figure(f"saving, table: {name}", with_table, at_least, detail=detail)


def _partitions(server: mc.Server) -> Iterator[Figure]:
    for name in TUNED_ON[:3]:
        definition = _graph(name, shuffled=True)
        oracle = server.host(definition, f"partition-{name}")
        cold = mc.partition(oracle).bill.cost
        right, *others = (
            cold / mc.partition(oracle, hint=partly_wrong(definition, share, seed=2)).bill.cost
            for share in (0, *WRONG_SHARES)
        )
        detail = f"1% wrong {others[0]:.3g}, 10% wrong {others[1]:.3g}"
        yield Figure(f"partition, auto cold / with a right model: {name}", right, detail=detail)


def _measure(
    trial: Trial, definition: dict[str, Any], table: mc.CircuitsResult
) -> Iterator[tuple[str, float]]:
    result = trial.solve(table)
    yield "table", trial.saving(result)
    yield "requests with the table", result.bill.requests
    if not (verdict := mc.verify(trial.oracle, result)):
        raise AssertionError(verdict.reason)
    yield "verify of that result", trial.saving(verdict)
    next_day = Trial(trial.oracle, seed=1)
    yield "that result as the next hint", next_day.saving(next_day.solve(result))
    saved = result.bill.cost * (trial.saving(result) - 1)
    yield "runs until the table has paid for itself", table.bill.cost / saved

    yield "right model", trial.saving(trial.solve(_model(definition["edges"])))
    order = np.random.RandomState(3).permutation(trial.oracle.size).tolist()
    ids = trial.oracle.labels
    for share in WRONG_SHARES:
        edges: Any = partly_wrong(definition, share, seed=2)["edges"]
        models = _model(edges), _model(edges, ids), _model([edges[row] for row in order])
        for matching, model in zip(MATCHINGS, models, strict=True):
            yield f"model {share:.0%} wrong, {matching}", trial.saving(trial.solve(model))

    # The same graph, with each edge under the label of another, matches in full and is of no use.
    others = [ids[row] for row in order]
    yield "unrelated model", 1 / trial.saving(trial.solve(_model(definition["edges"], others)))
    unrelated = dataclasses.replace(table, matroid="another", ground_labels=tuple(others))
    yield "unrelated table", 1 / trial.saving(trial.solve(unrelated))


def _graph(name: str, *, shuffled: bool) -> dict[str, Any]:
    """Without its own labels, so that each edge is labelled by its ends."""
    return {"family": "graphic", "edges": graph_definition(name, shuffled=shuffled)["edges"]}


def _model(edges: list[Any], labels: Sequence[str] | None = None) -> Model:
    """What `read_hint` gives for a graph, without the second that its private server takes."""
    ends = [f"{first} -- {second}" for first, second in edges]
    return model_of({"family": "graphic", "edges": edges}, labels or ends)


def _times(trial: Trial, table: mc.CircuitsResult, order: str) -> Iterator[Figure]:
    hinted = seconds(lambda: trial.solve(table), 3)
    for algorithm, at_most in ("auto", 0.2), ("parallel", None):
        cold = seconds(lambda: trial.solve(algorithm=algorithm))  # noqa: B023
        detail = f"{hinted:.1f} s and {cold:.1f} s{'' if at_most else '; aim 1'}"
        name = f"time on wiki-Vote, {order}: table / cold {algorithm}"
        yield Figure(name, hinted / cold, at_most=at_most, detail=detail)


def _summary(figure: str, values: dict[str, float]) -> Iterator[Figure]:
    each = " ".join(f"{value:.3g}" if value < 100 else f"{value:.0f}" for value in values.values())
    if figure in SAVINGS:
        at_least, aim = SAVINGS[figure]
        detail = f"aim {aim}; {each}" if aim else each
        yield Figure(f"saving, {figure}", geometric_mean(values.values()), at_least, detail=detail)
        untuned = [value for name, value in values.items() if name not in TUNED_ON]
        yield Figure("  on the five graphs that were kept out of tuning", geometric_mean(untuned))
    elif figure.startswith("unrelated"):
        yield Figure(f"worst bill / greedy's, {figure}", max(values.values()), None, 1.1, each)
    else:
        at_most = 50 if figure.startswith("requests") else None
        yield Figure(f"most {figure}", max(values.values()), None, at_most, each)
