"""From what a user gives as `hint` to a hint for one oracle, before any query is asked."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Unpack, cast

from matroid_client.errors import InvalidInput
from matroid_client.files import decodings, read_bytes
from matroid_client.formats.result_json import from_json
from matroid_client.hints.hint import Hint
from matroid_client.hints.knowledge import Knowledge, Workbench
from matroid_client.hints.model import Model
from matroid_client.hints.table import Table
from matroid_client.http.graphs import Graph, graph_definition
from matroid_client.http.models import read_model
from matroid_client.http.private import private_server
from matroid_client.http.uploads import Hostable, ReadingOptions
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result

HintSource = Result | Hostable | Knowledge | Hint

_DEFINITION_OPTIONS = ("format", "family", "simple", "unweighted", "cost_function")
# How the product's own files begin, if they are of no use as hints but might be read as models.
_RESULT_AS_CSV = re.compile(r"element,label(,weight|,part|,basis|,role,component,circuit)?[\r\n]")
_RESUME_FILE = '{"format": "matroid-resume"'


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
    if isinstance(hint, Result):
        return Table(hint, "the result")
    if isinstance(hint, Graph) and not reading:
        definition, _ = graph_definition(hint, {"unweighted": True})
        return Model(definition, cast(list[str], definition["labels"]))
    if isinstance(hint, Graph | Mapping):
        return _model(hint, "the model", [reading], workbench)
    if not isinstance(hint, str | os.PathLike):
        raise InvalidInput(
            "a hint is a result, a path, a definition or a networkx graph, "
            f"not {type(hint).__name__}"
        )
    path = Path(hint)
    text = next(decodings(read_bytes(path)))
    if _RESULT_AS_CSV.match(text):
        raise InvalidInput(f"{path} cannot be a hint: it is a result as CSV; save it as .json")
    if text.startswith(_RESUME_FILE):
        raise InvalidInput(f"{path} cannot be a hint: it is a resume file, which is for --resume")
    if is_definition(text):
        return _model(path, str(path), [reading, for_a_definition(reading), {}], workbench)
    if _is_object_with(text, "task", "bill") or '"ground_labels":' in text:
        try:
            result = from_json(text)
        except InvalidInput as error:
            reason = str(error).replace("cannot read the text as a result", "the result is damaged")
            raise InvalidInput(f"{path} cannot be a hint: {reason}") from None
        return Table(result, str(path))
    # A model needs no weights, so a fault in them is no reason to refuse it.
    unweighted: ReadingOptions = {**reading, "weight_column": None, "unweighted": True}
    return _model(path, str(path), [reading, unweighted], workbench)


def _model(
    model: Hostable, origin: str, attempts: list[ReadingOptions], workbench: Workbench
) -> Model:
    """The model as read with the first of these options that suit it."""
    for reading in attempts:
        try:
            return Model(*read_model(workbench(), model, reading))
        except InvalidInput as error:
            refusal = error
    raise InvalidInput(f"{origin} cannot be a hint: {refusal}")


def _is_object_with(text: str, *fields: str) -> bool:
    """Whether text looks like a JSON object with these fields, even if it is damaged."""
    return bool(re.match(r"\s*\{", text)) and all(re.search(f'"{f}"\\s*:', text) for f in fields)
