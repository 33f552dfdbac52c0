"""Rows in brackets, as Python prints them: (1, 2) on each line, or a whole list of them."""

import re
from collections.abc import Iterator

from matroid_common.tables.errors import unreadable
from matroid_common.tables.layout import find_table
from matroid_common.tables.table import Row, Sheet, Table
from matroid_server.readers.formats.format import Format, bad_line
from matroid_server.readers.formats.python_values import NUMPY_VALUE, attributes_in
from matroid_server.readers.formats.table import as_edges
from matroid_server.readers.shapes import Edges
from matroid_server.readers.source import Source

_LIST = re.compile(r"\s*(?:\w+\s*=\s*)?(?:\w+\()?[\[{]\s*(?=\()")
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|[()\[\]{},]|[^()\[\]{},'"]+|.""")
_OPENING, _CLOSING = "([{", ")]}"


def recognises(source: Source) -> bool:
    sample = [line.strip().removesuffix(",") for line in source.sample]
    if sample and _LIST.match("\n".join(sample[:2])):
        return True
    is_json = len(sample) == 1 and sample[0].startswith("[")
    if is_json or not sample or not all(line[:1] + line[-1:] in ("()", "[]") for line in sample):
        return False
    rows = [list(_rows(line)) for line in sample]
    return all(len(found) == 1 and found[0] and len(found[0]) > 1 for found in rows)


def read(source: Source) -> Table:
    rows: list[Row] = []
    places = []
    in_list = _LIST.match("\n".join(source.sample[:2])) is not None
    for number, line in source.lines(("#",)):
        if in_list and not rows:
            line = re.sub(r"^(?:\w+\s*=\s*)?(?:\w+\()?[\[{]", "", line)
        for cells in _rows(line):
            if cells is None:
                raise bad_line(number, line, "whole rows in brackets, such as (1, 2)")
            rows.append(cells)
            places.append(number)
    if in_list and not source.text.rstrip().rstrip(");").endswith(("]", "}")):
        raise unreadable("the list is never closed; is the file cut off?")
    if not any(row[-1].startswith("{") for row in rows):
        return as_edges(source, find_table(source, Sheet(rows, places)))
    edges = Edges()
    for number, row in zip(places, rows, strict=True):
        if len(row) < 2:
            raise bad_line(number, row[0], "two vertices")
        attributes = attributes_in(number, row[-1]) if row[2:] else ()
        edges.add(number, row[0], row[1], attributes)
    return edges.table()


def _rows(line: str) -> Iterator[list[str] | None]:
    """The cells of each bracket on a line, and None for anything else but a list's end."""
    depth, cells = 0, [""]
    for token in _TOKEN.findall(NUMPY_VALUE.sub(r"\1", line)):
        if not depth:
            if token in _OPENING:
                depth, cells = 1, [""]
            elif token.strip() not in ("", ",", ";", *_CLOSING):
                yield None
            continue
        depth += (token in _OPENING) - (token in _CLOSING)
        if not depth:
            row = [_unquoted(cell.strip()) for cell in cells]
            yield row if any(row) else None
        elif token == "," and depth == 1:
            cells.append("")
        else:
            cells[-1] += token
    if depth:
        yield None


def _unquoted(cell: str) -> str:
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("''", '""') else cell


FORMAT = Format(
    name="tuples", title="rows in brackets", suffixes=(), recognises=recognises, read=read
)
