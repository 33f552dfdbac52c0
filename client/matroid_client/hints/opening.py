"""From what a user gives as `hint` to a hint for one oracle, before any query is asked."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, Unpack, cast

from matroid_client.documents import Count, Malformed, parse
from matroid_client.errors import InvalidInput
from matroid_client.files import decodings, read_bytes
from matroid_client.hints.hint import Hint
from matroid_client.hints.knowledge import Knowledge, Model, SavedCircuits, Workbench
from matroid_client.http.graphs import Graph
from matroid_client.http.private import private_server
from matroid_client.http.uploads import Hostable, ReadingOptions
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result
from matroid_common.checks import is_check
from matroid_common.text import printable

HintSource = Result | Hostable | Knowledge | Hint

_DEFINITION_OPTIONS = ("format", "family", "simple", "unweighted", "cost_function")
# How the product's own files begin, if they are of no use as hints but might be read as models.
_RESULT_AS_CSV = re.compile(r"element,label(,weight|,part|,basis|,role,component,circuit)?[\r\n]")
_RESUME_FILE = '{"format": "matroid-resume"'


@dataclass(frozen=True, kw_only=True)
class _SavedResult:
    """What a hint takes from the JSON of any task's result."""

    version: Literal[1]
    task: str
    matroid: str
    elements: tuple[Count, ...] = ()
    circuits: tuple[tuple[Count, ...], ...] | None = None
    ground_labels: tuple[str, ...] | None = None


def read_hint(hint: Result | Hostable, /, **reading: Unpack[ReadingOptions]) -> Knowledge:
    """Read a hint once for many runs, or with options that say how to read it.

    Args:
        hint: A result that holds circuits, the path of such a result or of a model, a definition,
            or a networkx graph.
        reading: How to read a model, as for `host`.

    Example:
        >>> import matroid_client as mc
        >>> oracle = mc.FunctionOracle(400, lambda q: len({e // 4 for e in q}) == len(q))
        >>> groups = [element // 4 for element in range(400)]
        >>> hint = mc.read_hint({"family": "partition", "groups": groups, "capacities": 1})
        >>> mc.rank(oracle, hint=hint).hint
        HintReport(matched=400, proposals=300, held=300)
    """
    with _workbench() as workbench:
        return _read(hint, reading, workbench)


@contextmanager
def open_hint(hint: HintSource | None, oracle: Oracle) -> Iterator[Hint | None]:
    """The hint, matched to the oracle's elements. It may be used only within the block."""
    if hint is None or isinstance(hint, Hint):
        yield hint
        return
    with _workbench() as workbench:
        knowledge = hint if isinstance(hint, Knowledge) else _read(hint, {}, workbench)
        yield knowledge.matched_to(oracle, workbench)


def is_definition(text: str) -> bool:
    return _is_object_with(text, "family")


def for_a_definition(reading: ReadingOptions) -> ReadingOptions:
    """Those of the options that mean something for a definition, which has no columns."""
    return cast(ReadingOptions, {k: v for k, v in reading.items() if k in _DEFINITION_OPTIONS})


@contextmanager
def _workbench() -> Iterator[Workbench]:
    with ExitStack() as stack:
        yield cache(lambda: stack.enter_context(private_server()))


def _read(hint: Result | Hostable, reading: ReadingOptions, workbench: Workbench) -> Knowledge:
    if not isinstance(hint, Result | Graph | Mapping | str | os.PathLike):
        raise InvalidInput(
            "a hint is a result, a path, a definition or a networkx graph, "
            f"not {type(hint).__name__}"
        )
    if isinstance(hint, Result):
        with _refusing("the result"):
            return _circuits_of(hint)
    if isinstance(hint, Graph | Mapping):
        with _refusing("the model"):
            is_plain_graph = isinstance(hint, Graph) and not reading
            return _model(hint, [_unweighted({}) if is_plain_graph else reading], workbench)
    path = Path(hint)
    text = next(decodings(read_bytes(path)))
    with _refusing(str(path)):
        if is_check(path):
            raise InvalidInput("it is a check; give a result of 'matroid circuits', or a model")
        if _RESULT_AS_CSV.match(text):
            raise InvalidInput("it is a result as CSV; save it as .json")
        if text.startswith(_RESUME_FILE):
            raise InvalidInput("it is a resume file, which is for --resume")
        if is_definition(text):
            return _model(path, [reading, for_a_definition(reading), {}], workbench)
        if _is_object_with(text, "task", "bill") or '"ground_labels":' in text:
            return _circuits_of(parse(_SavedResult, text))
        return _model(path, [reading, _unweighted(reading)], workbench)


@contextmanager
def _refusing(origin: str) -> Iterator[None]:
    try:
        yield
    except Malformed as error:
        raise InvalidInput(f"{origin} cannot be a hint: the result is damaged: {error}") from None
    except InvalidInput as error:
        raise InvalidInput(f"{origin} cannot be a hint: {error}") from None


def _circuits_of(result: Result | _SavedResult) -> SavedCircuits:
    circuits, labels = getattr(result, "circuits", None), getattr(result, "ground_labels", None)
    if circuits is None or labels is None:
        raise InvalidInput(
            f"it is a {printable(result.task)} result that holds no circuits; "
            "give a result of 'matroid circuits' or of a run with a hint, or a model"
        )
    return SavedCircuits(result.matroid, labels, getattr(result, "elements", ()), circuits)


def _unweighted(reading: ReadingOptions) -> ReadingOptions:
    """A model needs no weights, so a fault in them is no reason to refuse it."""
    return {**reading, "weight_column": None, "unweighted": True}


def _model(model: Hostable, attempts: list[ReadingOptions], workbench: Workbench) -> Model:
    """The model as read with the first of these options that suit it."""
    for reading in attempts[:-1]:
        with suppress(InvalidInput):
            return Model.read(workbench(), model, reading)
    return Model.read(workbench(), model, attempts[-1])


def _is_object_with(text: str, *fields: str) -> bool:
    """Whether text looks like a JSON object with these fields, even if it is damaged."""
    return bool(re.match(r"\s*\{", text)) and all(re.search(f'"{f}"\\s*:', text) for f in fields)
