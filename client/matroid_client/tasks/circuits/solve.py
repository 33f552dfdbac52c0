"""Find the table of circuits: check the arguments, drive the search and report what it proved."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from matroid_client.algorithms.asking import seeded
from matroid_client.arguments import whole_number
from matroid_client.hints.checker import Checker
from matroid_client.hints.opening import HintSource, open_hint
from matroid_client.hints.report import HintReport
from matroid_client.oracle.batch import ascending
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.driver import Job, Outcome, drive
from matroid_client.running.results import Progress
from matroid_client.running.resume.job import Method
from matroid_client.tasks.circuits.algorithms import REVISION, find_table
from matroid_client.tasks.circuits.result import CircuitsResult
from matroid_client.tasks.circuits.state import CircuitsState


def circuits(
    oracle: Oracle,
    *,
    hint: HintSource | None = None,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> CircuitsResult:
    """A basis and all of its fundamental circuits, and from them loops, coloops and components.

    Args:
        oracle: The matroid.
        hint: An earlier table, even a partial one, or your own copy of the matroid, in any form
            that `read_hint` takes. It may be wrong, since it only chooses the queries.
        seed: Fixes the random choices, and so the basis, the queries and the bill.
        budget: The most to spend, resumed parts included. A run that it stops has `exact=False`.
        resume: A file that records answers as they arrive. A later run goes on from them.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> at_most_one_of_three = mc.FunctionOracle(4, lambda q: len({0, 1, 2} & set(q)) <= 1)
        >>> table = mc.circuits(at_most_one_of_three)
        >>> table.rank, table.coloops, table.components
        (2, (3,), ((0, 1, 2), (3,)))
    """
    seed = whole_number("seed", seed, 0)
    # Fetched first, so that no failure can come between the paid answers and the result.
    labels = oracle.labels
    state = CircuitsState(oracle.size)
    with open_hint(hint, oracle) as matched:
        settings = {"seed": seed, "hint": matched and matched.fingerprint}
        job = Job(
            problem={"task": "circuits"},
            method=Method("auto", REVISION, settings),
            billed_as="circuits",
            budget=budget,
            resume=resume,
            progress=progress,
        )
        checker = Checker(matched) if matched else None

        def report(outcome: Outcome) -> CircuitsResult:
            return _result(state, labels, outcome, checker.report() if checker else None)

        return drive(find_table(state, checker, seeded(seed)), state, [oracle], job, report)


def _result(
    state: CircuitsState, labels: Sequence[str], outcome: Outcome, hint: HintReport | None
) -> CircuitsResult:
    basis, undecided = ascending(state.members), ascending(state.undecided)
    table = tuple((e, *sorted(state.rests[e].tolist())) for e in sorted(state.rests))
    parts = _components(state.size, table)
    alone = [] if undecided else [part[0] for part in parts if len(part) == 1]
    return CircuitsResult(
        **outcome.shared_fields(exact=not undecided),
        size=state.size,
        rank=len(basis),
        elements=basis,
        labels=tuple(labels[element] for element in basis),
        circuits=table,
        loops=tuple(circuit[0] for circuit in table if len(circuit) == 1),
        coloops=tuple(element for element in alone if state.is_member[element]),
        components=parts,
        undecided=undecided,
        ground_labels=tuple(labels),
        hint=hint,
    )


def _components(size: int, circuits: Iterable[Sequence[int]]) -> tuple[tuple[int, ...], ...]:
    """The classes of elements that chains of these circuits join, largest first.

    The fundamental circuits of any one basis join whatever any circuit does.
    """
    parent = list(range(size))

    def root(element: int) -> int:
        while parent[element] != element:
            parent[element] = parent[parent[element]]
            element = parent[element]
        return element

    for *others, last in circuits:
        joint = root(last)
        for element in others:
            parent[root(element)] = joint
    classes = defaultdict(list)
    for element in range(size):
        classes[root(element)].append(element)
    return tuple(sorted(map(tuple, classes.values()), key=len, reverse=True))
