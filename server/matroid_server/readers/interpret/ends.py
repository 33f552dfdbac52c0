"""Which two columns are the ends of the edges.

Their names say so, or else their cells do: the two ends of a graph's edges share vertices, and no
other column shares any. Where neither does, the table is refused.
"""

import re
from functools import cache
from itertools import combinations, islice
from typing import NoReturn

from matroid_server.readers.interpret import lookalikes
from matroid_server.readers.interpret.columns import (
    Columns,
    has_names,
    holds_numbers,
    named,
    paired,
)
from matroid_tables import vocabulary
from matroid_tables.dates import is_moment
from matroid_tables.errors import unreadable
from matroid_tables.numbers import count_up, is_value
from matroid_tables.table import Table
from matroid_tables.vocabulary import MISSING, meaning

Pair = tuple[int, int]

ONE_COLUMN = "an edge needs two columns, and the file has one; see --delimiter and --format"

# Among this many rows, two columns of the same vertices are all but sure to share one.
_COMPARED_ROWS = 100_000
# Each of these columns is compared with each.
_COMPARED_COLUMNS = 10
_AMOUNTS = frozenset({*vocabulary.WEIGHT, *vocabulary.AMOUNT, *vocabulary.MEASURE})
_ATTRIBUTES = _AMOUNTS | vocabulary.CATEGORY | {*vocabulary.LABEL, *vocabulary.SERIAL, "date"}
_WHOLE = re.compile(r"[-+]?\d+([.,]0*)?|\d\.\d+e\+\d+")


def named_ends(table: Table) -> Pair | None:
    for words in vocabulary.ENDS:
        sources, targets = (named(table, [word]) for word in words)
        if sources and targets:
            return sources[0], targets[0]
    return None


def paired_ends(table: Table) -> Pair | None:
    """Two columns such as station1 and station2, or from_stop and to_stop."""
    if not has_names(table):
        return None
    cells, no_vertex = _Cells(table), _AMOUNTS | vocabulary.TIME | {"lat", "lon", "lng"}
    pairs = [
        (first, second)
        for stem, first, second in paired(table)
        if no_vertex.isdisjoint(stem.split()) and not cells.has_fractions(first)
    ]
    leading = set(_open_columns(table, set())[:2])
    for pair in pairs:
        if set(pair) == leading and not _is_numbers_beside_labels(table, pair):
            return pair
    pairs = [p for p in pairs if cells.linked(*p) and not _is_numbers_beside_labels(table, p)]
    pairs = [pair for pair in pairs if cells.is_text(pair[0])] or pairs
    return pairs[0] if len(pairs) == 1 else None


def are_evident(table: Table) -> bool:
    """Whether a table with unfamiliar names may be taken for edges without being told so."""
    data = range(table.row_names, len(table.names))
    described = named(table, vocabulary.LABEL + vocabulary.WEIGHT + vocabulary.AMOUNT)
    if not has_names(table) or (len(data) <= 3 and set(data[:2]).isdisjoint(described)):
        return True
    candidates = _open_columns(table, set())
    if len(candidates) < 2:
        candidates = [*range(table.row_names), *candidates]
    if len(candidates) != 2 or _is_numbers_beside_labels(table, (candidates[0], candidates[1])):
        return False
    return _Cells(table).linked(*candidates)


def end_columns(columns: Columns) -> Pair:
    table, options = columns.table, columns.options
    if len(table.names) < 2:
        raise unreadable(ONE_COLUMN)
    source = None if options.source is None else table.find(options.source, "--source")
    target = None if options.target is None else table.find(options.target, "--target")
    if source is not None and target is not None:
        return source, target
    usual = (0, 1) if table.is_graph else named_ends(table) or _spanned(table) or paired_ends(table)
    if source is not None or target is not None:
        first, second = usual or [*_open_columns(table, set()), 0, 1][:2]
        return (first if source is None else source), (second if target is None else target)
    if usual is None:
        lookalikes.check_ragged(columns)
        lookalikes.check_numbers(columns)
    ends = usual or _guessed(columns)
    lookalikes.check_brackets(table, ends)
    lookalikes.check_times(columns, ends, is_guess=usual is None)
    return ends


def _spanned(table: Table) -> Pair | None:
    starts, ends = named(table, vocabulary.START), named(table, vocabulary.END)
    return (starts[0], ends[0]) if starts and ends else None


def _is_numbers_beside_labels(table: Table, pair: Pair) -> bool:
    """As in name, test1 and test2."""
    words = {word for column in pair for word in vocabulary.words(table.names[column])}
    is_vertex = not words.isdisjoint({*vocabulary.NOUNS, "id", "v", "n"})
    return bool(named(table, vocabulary.LABEL)) and holds_numbers(table, pair[0]) and not is_vertex


def _open_columns(table: Table, given: set[int]) -> list[int]:
    """The columns that are not row names, and that no name or option gives another use."""
    return [
        column
        for column, name in enumerate(table.names)
        if column >= table.row_names and column not in given and not _is_attribute(name)
        if any(table.columns[column]) or not len(table)
    ]


def _is_attribute(name: str) -> bool:
    words = vocabulary.words(name)
    is_own = len(words) == 1 or words[:1] in (["edge"], ["link"], ["row"])
    return meaning(name) in _ATTRIBUTES or (is_own and vocabulary.is_identifier(name))


def _guessed(columns: Columns) -> Pair:
    table, options, cells = columns.table, columns.options, _Cells(columns.table)
    roles = {"--weight-column": options.weight_column, "--label": options.label}
    given = {table.find(name, option) for option, name in roles.items() if name is not None}
    free = [column for column in range(len(table.names)) if column not in given]
    data = [column for column in free if column >= table.row_names]
    candidates = _open_columns(table, given)
    if len(candidates) < 2:
        ends = _among_described(table, free, data)
    else:
        ends = _among(cells, candidates) if len(candidates) > 2 else (candidates[0], candidates[1])
        # A column that was passed over for its name may be an end all the same.
        passed = [column for column in data[:2] if column not in candidates]
        if passed and ends:
            ends = _despite(cells, ends, passed[0], (data[0], data[1]))
    if ends and not cells.linked(*ends) and any(map(cells.has_fractions, ends)):
        ends = None if not all(map(cells.has_fractions, ends)) else ends
    if ends is None and options.family and has_names(table) and not cells.links(data):
        ends = (data[0], data[1]) if len(data) > 1 else None
    ends = ends or _refuse(cells, data)
    if (
        len(data) == 2
        and cells.is_distinct(ends[0])
        and cells.is_text(ends[0]) > cells.is_text(ends[1])
    ):
        title = table.title(ends[1])
        columns.source.notes.append(f"The numbers in {title} were read as vertices, not weights.")
    return ends


def _among_described(table: Table, free: list[int], data: list[int]) -> Pair | None:
    """As in id and parent, or in a vertex's parent beside its row name."""
    usable = [c for c in free if meaning(table.names[c]) not in _AMOUNTS]
    named_ones = [column for column in usable if column in data]
    if len(named_ones) >= 2:
        usable = named_ones
    return (usable[0], usable[1]) if len(usable) >= 2 else None


def _despite(cells: "_Cells", ends: Pair, passed: int, leading: Pair) -> Pair | None:
    names = cells.table.names
    if meaning(names[passed]) in _AMOUNTS:
        return ends
    if not cells.linked(*leading):
        return (
            ends if cells.linked(*ends) or cells.is_text(ends[0]) > cells.is_text(passed) else None
        )
    if not cells.linked(*ends):
        return leading
    # Small numbers are in every column, so only the names can tell.
    is_noun = [meaning(names[column]) in {*vocabulary.NOUNS, "parent"} for column in ends]
    if all(is_noun) or all(len(names[column]) == 1 for column in ends):
        return ends
    return leading if is_noun[0] else None


def _among(cells: "_Cells", candidates: list[int]) -> Pair | None:
    """The ends among three or more columns of unknown use."""
    first, second, third = candidates[:3]
    texts = [column for column in candidates if cells.is_text(column)]
    links = cells.links(texts)
    rivals = [link for link in links if link != (first, second) and {first, second} & set(link)]
    if first in texts and second in texts:
        if len(texts) == 2 or ((first, second) in links and not rivals):
            return first, second
        if len(links) == 1 and all(c in links[0] or cells.is_inert(c) for c in (first, second)):
            return links[0]
        return None
    is_numbered = count_up(cells.table.columns[first])
    if cells.linked(first, second) and not (links and is_numbered):
        return first, second
    if links:
        return links[0] if len(links) == 1 else None
    if is_numbered and len(candidates) > 3 and second in texts and len(cells.table) > 2:
        return _among(cells, candidates[1:])
    if len(texts) > 1:
        if len(texts) == 2 and first not in texts and is_numbered:
            return texts[0], texts[1]
        return None if {first, second} & set(texts) else (first, second)
    if first in texts:  # A name for each row and then numbers may as well be jobs.
        return None if cells.is_distinct(first) else (first, second)
    if second in texts and cells.linked(first, third) and cells.is_constant(second):
        is_symbol = not any(map(str.isalnum, cells.table.sample(second)[0]))
        return (first, third) if is_symbol else None
    whole = [c for c in candidates if c not in texts and not cells.has_fractions(c)]
    if second not in texts and len(whole) == 2:
        return whole[0], whole[1]
    return first, second


def _refuse(cells: "_Cells", data: list[int]) -> NoReturn:
    table = cells.table
    texts = [column for column in data if cells.is_text(column)]
    links = cells.links(texts)
    if texts == data[1:2] and cells.is_constant(texts[0]):  # as in "1 knows 2"
        links = cells.links([column for column in data if column not in texts])
    example = ""
    if len(links) == 1:
        source, target = map(table.reference, links[0])
        example = f", such as --source {source} --target {target}, which share vertices"
    if not any(table.names) and len(table) and not any(map(is_value, table.row(0))):
        if all(column.count(column[0]) == 1 for column in table.columns[:_COMPARED_COLUMNS]):
            example += ", and --header yes if the first row names the columns"
    quoting = "; if names hold spaces, put them in quotes" if table.delimiter == " " else ""
    raise unreadable(
        f"cannot tell which two columns are the ends of edges; give --source and --target{example}"
        f"{quoting}; other tables take --group, --deadline, or --start and --end; {table.listing()}"
    )


class _Cells:
    """What the columns hold, each worked out once."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._names = cache(self._distinct_names)
        self.is_text = cache(self._is_text)

    def linked(self, first: int, second: int) -> bool:
        """Whether two columns share a name."""
        if not set(self.table.sample(first)).isdisjoint(self.table.sample(second)):
            return True
        return not self._names(first).isdisjoint(self._names(second))

    def links(self, columns: list[int]) -> list[Pair]:
        return [pair for pair in combinations(columns[:_COMPARED_COLUMNS], 2) if self.linked(*pair)]

    def has_fractions(self, column: int) -> bool:
        is_whole = all(map(_WHOLE.fullmatch, self.table.sample(column)))
        has_mark = any(re.search(r"\d[.,]\d", cell) for cell in self.table.sample(column))
        return has_mark and not is_whole and holds_numbers(self.table, column)

    def is_constant(self, column: int) -> bool:
        return len(set(self.table.sample(column))) == 1 < len(self.table)

    def is_distinct(self, column: int) -> bool:
        return len(self._names(column)) == min(len(self.table), _COMPARED_ROWS) > 2

    def is_inert(self, column: int) -> bool:
        """Whether a column looks like a relation or a label: always the same, or never."""
        return self.is_constant(column) or self.is_distinct(column)

    def _is_text(self, column: int) -> bool:
        sample = self.table.sample(column)
        is_time = all(is_moment(cell) and any(map(str.isdigit, cell)) for cell in sample)
        is_flag = {cell.lower() for cell in sample} <= {"true", "false", "yes", "no"}
        is_flawed = self.table.flaw(column) is not None
        return not (is_time or is_flag or is_flawed or holds_numbers(self.table, column))

    def _distinct_names(self, column: int) -> set[str]:
        cells = islice(self.table.columns[column], _COMPARED_ROWS)
        return {cell.removesuffix(".0") for cell in cells} - MISSING
