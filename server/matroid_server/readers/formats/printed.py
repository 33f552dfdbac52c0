"""Edges as Python prints them: networkx's lines such as 0 1 {'weight': 4}, and rows in brackets."""

import ast
import re
from collections.abc import Iterator

from matroid_common.tables.delimited import split_line
from matroid_common.tables.errors import unreadable
from matroid_common.tables.layout import find_table
from matroid_common.tables.source import Source
from matroid_common.tables.table import Row, Sheet, Table, split_regular
from matroid_server.readers.formats.format import Edges, Format, bad_line
from matroid_server.readers.formats.table import as_edges

_ATTRIBUTES = re.compile(r"([ \t,;|:])(\{(?:['\"].*)?\})$")
_LONGEST_DICTIONARY = 10_000
_NUMPY_VALUE = re.compile(r"np\.\w+\(([^()]*)\)")
_ONE_NUMBER = re.compile(r"\{'(\w+)': ([-+.\de]+)\}")
_NOT_FINITE = re.compile(r"(?<=: )(-?inf|nan)(?=[,}])")

_ONLY_WEIGHTS = re.compile(r"(?:[^\s{},;]++ [^\s{},;]++ \{'weight': [-+.\de]++\}\n)++")
_EXPECTED = (
    "two vertices and a dictionary (if names hold spaces, write the file with delimiter=';')"
)

_LIST = re.compile(r"\s*(?:\w+\s*=\s*)?(?:\w+\()?[\[{]\s*(?=\()")
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|[()\[\]{},]|[^()\[\]{},'"]+|.""")
_OPENING, _CLOSING = "([{", ")]}"


def find_attributes(line: str) -> re.Match[str] | None:
    """The delimiter before a dictionary that ends a trimmed line, and the dictionary."""
    if not line.endswith("}"):
        return None
    return _ATTRIBUTES.search(line, max(0, len(line) - _LONGEST_DICTIONARY))


def attributes_in(line: int, text: str) -> list[tuple[str, str]]:
    if text == "{}":
        return []
    if found := _ONE_NUMBER.fullmatch(text):
        return [(found[1], found[2])]
    try:
        value = ast.literal_eval(_NOT_FINITE.sub(r"'\1'", _NUMPY_VALUE.sub(r"\1", text)))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        value = None
    if not isinstance(value, dict):
        raise bad_line(line, text, "a dictionary of plain values")
    return [(str(name), str(cell)) for name, cell in value.items()]


def _is_edge_list(source: Source) -> bool:
    return any(find_attributes(line.strip()) for line in source.sample[:1])


def _read_edge_list(source: Source) -> Table:
    if _ONLY_WEIGHTS.fullmatch(
        source.text
    ):  # the commonest long file, without a step for each line
        bare = source.text.replace("{'weight': ", "").replace("}", "")
        if columns := split_regular(bare, 0, " ", 3):
            names, places = ("source", "target", "weight"), range(1, source.line_count + 1)
            return Table(names, columns, places, unit="line", is_graph=True, delimiter=" ")
    edges = Edges()
    for number, line in source.lines(() if source.options.comments == "none" else ("#",)):
        if line:
            tail = find_attributes(line)
            ends = _ends(line[: tail.start()], tail[1]) if tail else []
            if not tail or len(ends) != 2:
                raise bad_line(number, line, _EXPECTED)
            edges.add(number, ends[0], ends[1], attributes_in(number, tail[2]))
    return edges.table()


def _ends(text: str, delimiter: str) -> list[str]:
    if delimiter in " \t" and len(words := text.split()) == 2 and text[-1] not in ",;|":
        return words
    text = text.rstrip()
    if text.endswith((",", ";", "|")):  # as with delimiter=", "
        text, delimiter = text[:-1], text[-1]
    return split_line(text, delimiter)


NETWORKX = Format(
    name="networkx",
    title="a networkx edge list",
    suffixes=(),
    recognises=_is_edge_list,
    read=_read_edge_list,
)


def _is_tuples(source: Source) -> bool:
    sample = [line.strip().removesuffix(",") for line in source.sample]
    if sample and _LIST.match("\n".join(sample[:2])):
        return True
    is_json = len(sample) == 1 and sample[0].startswith("[")
    if is_json or not sample or not all(line[:1] + line[-1:] in ("()", "[]") for line in sample):
        return False
    rows = [list(_rows(line)) for line in sample]
    return all(len(found) == 1 and found[0] and len(found[0]) > 1 for found in rows)


def _read_tuples(source: Source) -> Table:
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
    for token in _TOKEN.findall(_NUMPY_VALUE.sub(r"\1", line)):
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


TUPLES = Format(
    name="tuples", title="rows in brackets", suffixes=(), recognises=_is_tuples, read=_read_tuples
)
