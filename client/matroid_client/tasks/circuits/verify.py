"""Check a table: its basis is independent, its circuits are circuits, and the rest follows."""

from collections.abc import Iterator, Sequence

import numpy as np

from matroid_client.oracle.batch import EMPTY, Batch, Group, Ints
from matroid_client.tasks.circuits.result import CircuitsResult
from matroid_client.tasks.examiner import Examiner, Refuted, require
from matroid_common.text import counted

# A batch ends at either of these sizes, which keeps memory low and the progress bar moving.
_BATCH_ELEMENTS = 1 << 21
_BATCH_QUERIES = 1 << 17


def check_circuits(examiner: Examiner, result: CircuitsResult) -> str:
    _check_form(examiner, result)
    examiner.require_labels(result.elements, result.labels)
    examiner.require_labels(range(result.size), result.ground_labels)
    examiner.require_hint_report(result.hint)
    _check_loops_and_coloops(examiner, result)
    _check_components(examiner, result)
    examiner.require_independent({"its basis": result.elements})
    _check_each_circuit(examiner, result.circuits)
    table = counted(len(result.circuits), "fundamental circuit")
    if result.undecided:
        return f"it has an independent set of {counted(result.rank, 'element')}, and {table}"
    return (
        f"it has a basis of {counted(result.rank, 'element')}, {table}, and the right loops, "
        "coloops and components"
    )


def _check_form(examiner: Examiner, result: CircuitsResult) -> None:
    """Each element is in the basis, or is undecided, or begins one circuit over the basis."""
    size = examiner.oracle.size
    require(result.size == size, f"it is about {result.size:,} elements, and there are {size:,}")
    require(all(result.circuits), "one of its circuits is empty")
    listed = (*result.elements, *(circuit[0] for circuit in result.circuits), *result.undecided)
    examiner.require_set(listed, "its basis, undecided elements and first elements of circuits")
    if len(listed) < size:
        missing = min(set(range(size)).difference(listed))
        raise Refuted(f"{examiner.named(missing)} is outside its basis, and has no circuit")
    members = counted(len(result.elements), "element")
    require(result.rank == len(result.elements), f"it claims rank {result.rank:,} for {members}")
    require(not (result.exact and result.undecided), "it claims to be exact with some undecided")
    basis = set(result.elements)
    for element, *rest in result.circuits:
        if len(basis.intersection(rest)) < len(rest):
            where = f"the circuit of {examiner.named(element)}"
            examiner.require_set([element, *rest], where)
            stray = min(set(rest) - basis)
            raise Refuted(f"{where} holds {examiner.named(stray)}, which is outside its basis")


def _check_loops_and_coloops(examiner: Examiner, result: CircuitsResult) -> None:
    loops = {circuit[0] for circuit in result.circuits if len(circuit) == 1}
    coloops = set() if result.undecided else set(result.elements).difference(*result.circuits)
    for kind, claimed, shown in ("loop", result.loops, loops), ("coloop", result.coloops, coloops):
        examiner.require_set(claimed, f"its {kind}s")
        if wrong := shown.symmetric_difference(claimed):
            element = examiner.named(min(wrong))
            if min(wrong) in shown:
                raise Refuted(f"its circuits make {element} a {kind}, and it does not say so")
            raise Refuted(f"it calls {element} a {kind}, which its circuits do not show")


def _check_components(examiner: Examiner, result: CircuitsResult) -> None:
    """Each component must be just what a walk along circuits reaches from its first element."""
    listed = [element for part in result.components for element in part]
    examiner.require_set(listed, "its components")
    require(len(listed) == result.size, "its components leave some elements out")
    require(all(result.components), "one of its components is empty")
    neighbours: list[list[int]] = [[] for _ in range(result.size)]
    for element, *rest in result.circuits:
        neighbours[element] += rest
        for member in rest:
            neighbours[member].append(element)
    for part in result.components:
        reached, waiting = {part[0]}, [part[0]]
        while waiting:
            news = set(neighbours[waiting.pop()]) - reached
            reached |= news
            waiting += news
        if wrong := reached.symmetric_difference(part):
            pair = f"{examiner.named(part[0])} and {examiner.named(min(wrong))}"
            if min(wrong) in reached:
                raise Refuted(f"its circuits join {pair}, which it puts in different components")
            raise Refuted(f"it puts {pair} in one component, and its circuits do not join them")


_Trial = tuple[Ints, int]
"""A circuit, and the place of the member to leave out of it. Past its end, that is none."""


def _check_each_circuit(examiner: Examiner, circuits: Sequence[Sequence[int]]) -> None:
    """A circuit is dependent, and is independent without any one member of the basis."""
    for trials in _batches(circuits):
        pieces = [piece for whole, gap in trials for piece in (whole[:gap], whole[gap + 1 :])]
        should_pass = np.array([gap < len(whole) for whole, gap in trials])
        lengths = np.array([len(whole) for whole, _ in trials], np.int32) - should_pass
        answers = examiner.oracle.answer(Batch.of([Group(EMPTY, np.concatenate(pieces), lengths)]))
        if (wrong := answers != should_pass).any():
            whole, gap = trials[wrong.argmax()]
            circuit = f"the circuit of {examiner.named(int(whole[0]))}"
            require(gap < len(whole), f"{circuit} is independent")
            needless = examiner.named(int(whole[gap]))
            raise Refuted(f"{circuit} is not minimal: it is dependent without {needless}")


def _batches(circuits: Sequence[Sequence[int]]) -> Iterator[list[_Trial]]:
    trials: list[_Trial] = []
    held = 0
    for circuit in circuits:
        whole = np.array(circuit, np.int32)
        for gap in range(len(whole), 0, -1):
            trials.append((whole, gap))
            held += len(whole)
            if held >= _BATCH_ELEMENTS or len(trials) >= _BATCH_QUERIES:
                yield trials
                trials, held = [], 0
    if trials:
        yield trials
