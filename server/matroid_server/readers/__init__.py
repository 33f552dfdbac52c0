"""A user's file as a definition.

`matroid_common.tables` unpacks and decodes the bytes. One of the `formats` turns them into a
`Table`, a `Matrix` or a definition. `interpret` decides which family a table holds, and reads its
columns.
"""

import gc
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from matroid_common.tables.errors import TableError, bad_option, unreadable
from matroid_common.tables.options import ReadOptions
from matroid_common.tables.source import Source
from matroid_common.tables.workbook import sheet_note
from matroid_common.text import counted, quoted
from matroid_server.errors import InputError, LimitExceeded
from matroid_server.matroids import CostFunction, Definition, parse_definition
from matroid_server.readers import assignments
from matroid_server.readers.formats import format_of
from matroid_server.readers.interpret import UnknownTable, interpret

__all__ = ["ReadOptions", "Reading", "parse_options", "read", "read_assignment"]

# Each sheet that is tried opens the workbook again.
_MOST_SHEETS_TRIED = 5


class Reading(NamedTuple):
    definition: Definition
    notes: list[str]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, and collections would take half its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        yield
    except TableError as refusal:
        kind = LimitExceeded if refusal.code == "limit-exceeded" else InputError
        raise kind(refusal.code, refusal.message) from None


@_as_input_errors()
def parse_options(parameters: Mapping[str, str]) -> ReadOptions:
    """The query parameters of an upload."""
    return ReadOptions.parse(parameters)


@_collector_paused()
@_as_input_errors()
def read(content: bytes, options: ReadOptions) -> Reading:
    """The first note says what was read. The others say what was assumed, skipped or noticed."""
    source = Source(content, options)
    try:
        return _read(source)
    except TableError as refusal:
        if len(source.sheets) < 2 or options.sheet or refusal.code == "limit-exceeded":
            raise
        return _other_sheet(source, refusal)


@_collector_paused()
@_as_input_errors()
def read_assignment(content: bytes, options: ReadOptions) -> dict[str, object]:
    """The two sides, the weights and the notes of an assignment, as JSON values."""
    return assignments.described(Source(content, options))


def _read(source: Source) -> Reading:
    if not source.content or source.content.isspace():
        raise unreadable("the file is empty")
    file_format, options = format_of(source), source.options
    source.forget_skipped()
    content = file_format.read(source)
    raw, weights, account = interpret(source, content)
    definition = parse_definition(raw)
    assignments.check_not_misread(source, content, definition)
    if options.cost_function is not None:
        definition = replace(definition, cost_function=_cost_function(options.cost_function))
    summary = (
        f"Read {file_format.title} as the family {definition.family}: "
        f"{counted(definition.size, 'element')}, "
        f"{'no weights' if definition.weights is None else f'weights from {weights}'}."
    )
    return Reading(definition, [summary, *account, *source.all_notes()])


def _other_sheet(source: Source, refusal: TableError) -> Reading:
    """If the first sheet holds no table, as a cover sheet does not, the only one that does."""
    titles = ", ".join(map(quoted, source.sheets))
    readings = []
    holds_nothing = isinstance(refusal, UnknownTable) or refusal.code == "invalid-option"
    if holds_nothing and len(source.sheets) <= _MOST_SHEETS_TRIED:
        for title in source.sheets:
            one = Source(source.content, source.options.model_copy(update={"sheet": title}))
            one.notes.append(sheet_note(title, titles))
            try:
                readings.append(_read(one))
            except TableError as error:
                # A table with a fault may be the one that is meant.
                holds_nothing &= isinstance(error, UnknownTable) or error.code == "invalid-option"
    if holds_nothing and len(readings) == 1:
        return readings[0]
    raise TableError(refusal.code, f"{refusal}; --sheet chooses among the sheets {titles}")


def _cost_function(text: str) -> CostFunction:
    try:
        spec = json.loads(text) if text.lstrip().startswith("{") else text
    except (ValueError, RecursionError):
        raise bad_option(f"--cost-function {quoted(text)} is not valid JSON") from None
    return CostFunction.parse(spec, "--cost-function")
