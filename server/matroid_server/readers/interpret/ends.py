"""Which two columns are the ends of the edges.

The options say, or else the columns' names. Failing both, the ends are the first two columns unless
the cells show otherwise: the two ends of a graph's edges share vertices, and no other column shares
any. Each step of that guess returns None for a doubt, and the table is then refused.
"""

import re
from functools import cache
from itertools import combinations, islice
from typing import NoReturn

from matroid_common.tables import vocabulary
from matroid_common.tables.dates import is_moment
from matroid_common.tables.errors import unreadable
from matroid_common.tables.numbers import count_up, holds_numbers, is_value
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import MISSING, NOUNS, meaning
from matroid_server.readers.interpret import lookalikes
from matroid_server.readers.interpret.columns import Columns, has_names, named, paired

ONE_COLUMN = "an edge needs two columns, and the file has one; see --delimiter and --format"

Pair = tuple[int, int]

AMOUNTS = frozenset({*vocabulary.WEIGHT, *vocabulary.AMOUNT, *vocabulary.MEASURE})
COMPARED_COLUMNS = 10
"""Each of these is compared with each."""

# Among this many rows, two columns of the same vertices are all but sure to share one.
_COMPARED_ROWS = 100_000
_ATTRIBUTES = AMOUNTS | vocabulary.CATEGORY | {*vocabulary.LABEL, *vocabulary.SERIAL, "date"}
# 7, 7.0, or 7.000e+00 as numpy.savetxt writes it.
_WHOLE = re.compile(r"[-+]?\d+([.,]0*)?|\d\.\d+e\+\d+")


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
        first, second = usual or [*Contents(table).open_columns(), 0, 1][:2]
        return (first if source is None else source), (second if target is None else target)
    if not table.is_graph and not named_ends(table):
        lookalikes.check_points(table, usual)
    if usual is None:
        lookalikes.check_ragged(columns)
        lookalikes.check_numbers(columns)
    ends = usual or guess_ends(columns)
    if not table.is_graph and not named_ends(table):
        lookalikes.check_coordinates(columns, ends)
    lookalikes.check_brackets(table, ends)
    lookalikes.check_times(columns, ends, is_guess=usual is None)
    return ends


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
    contents, no_vertex = Contents(table), AMOUNTS | vocabulary.TIME | {"lat", "lon", "lng"}
    pairs = [
        (first, second)
        for stem, first, second in paired(table)
        if no_vertex.isdisjoint(stem.split()) and not contents.has_fractions(first)
    ]
    leading = set(contents.open_columns()[:2])
    for pair in pairs:
        if set(pair) == leading and not _is_numbers_beside_labels(table, pair):
            return pair
    pairs = [p for p in pairs if contents.linked(*p) and not _is_numbers_beside_labels(table, p)]
    pairs = [pair for pair in pairs if contents.is_text(pair[0])] or pairs
    return pairs[0] if len(pairs) == 1 else None


def are_evident(table: Table) -> bool:
    """Whether a table with unfamiliar names may be taken for edges without being told so."""
    data = range(table.row_names, len(table.names))
    described = named(table, vocabulary.LABEL + vocabulary.WEIGHT + vocabulary.AMOUNT)
    if not has_names(table) or (len(data) <= 3 and set(data[:2]).isdisjoint(described)):
        return True
    candidates = Contents(table).open_columns()
    if len(candidates) < 2:
        candidates = [*range(table.row_names), *candidates]
    if len(candidates) != 2 or _is_numbers_beside_labels(table, (candidates[0], candidates[1])):
        return False
    return Contents(table).linked(*candidates)


def _spanned(table: Table) -> Pair | None:
    starts, ends = named(table, vocabulary.START), named(table, vocabulary.END)
    return (starts[0], ends[0]) if starts and ends else None


def _is_numbers_beside_labels(table: Table, pair: Pair) -> bool:
    """As in name, test1 and test2."""
    words = {word for column in pair for word in vocabulary.words(table.names[column])}
    is_vertex = not words.isdisjoint({*vocabulary.NOUNS, "id", "v", "n"})
    return bool(named(table, vocabulary.LABEL)) and holds_numbers(table, pair[0]) and not is_vertex


class Contents:
    """What a table's columns hold, as far as that bears on which of them are the ends."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.is_text = cache(self._is_text)
        self._names = cache(self._distinct_names)

    def open_columns(self) -> list[int]:
        """The columns that are neither empty nor row names, and whose names give no other use."""
        table = self.table
        return [
            column
            for column in range(table.row_names, len(table.names))
            if not _is_attribute(table.names[column])
            if any(table.columns[column]) or not len(table)
        ]

    def linked(self, first: int, second: int) -> bool:
        """Whether two columns share a name."""
        if not set(self.table.sample(first)).isdisjoint(self.table.sample(second)):
            return True
        return not self._names(first).isdisjoint(self._names(second))

    def links(self, columns: list[int]) -> list[Pair]:
        return [pair for pair in combinations(columns[:COMPARED_COLUMNS], 2) if self.linked(*pair)]

    def has_fractions(self, column: int) -> bool:
        sample = self.table.sample(column)
        has_mark = any(re.search(r"\d[.,]\d", cell) for cell in sample)
        is_whole = all(map(_WHOLE.fullmatch, sample))
        return has_mark and not is_whole and holds_numbers(self.table, column)

    def is_constant(self, column: int) -> bool:
        return len(self.table) > 1 and len(set(self.table.sample(column))) == 1

    def is_distinct(self, column: int) -> bool:
        """Whether no name repeats, in enough rows for that to be more than chance."""
        rows = min(len(self.table), _COMPARED_ROWS)
        return rows > 2 and len(self._names(column)) == rows

    def _is_text(self, column: int) -> bool:
        sample = self.table.sample(column)
        is_time = all(is_moment(cell) and any(map(str.isdigit, cell)) for cell in sample)
        is_flag = {cell.lower() for cell in sample} <= {"true", "false", "yes", "no"}
        is_flawed = self.table.flaw(column) is not None
        return not (is_time or is_flag or is_flawed or holds_numbers(self.table, column))

    def _distinct_names(self, column: int) -> set[str]:
        cells = islice(self.table.columns[column], _COMPARED_ROWS)
        return {cell.removesuffix(".0") for cell in cells} - MISSING


def _is_attribute(name: str) -> bool:
    """An edge's own id is one. A name such as user_id is a vertex's."""
    words = vocabulary.words(name)
    is_own = len(words) == 1 or words[:1] in (["edge"], ["link"], ["row"])
    return meaning(name) in _ATTRIBUTES or (is_own and vocabulary.is_identifier(name))


def guess_ends(columns: Columns) -> Pair:
    table, options, contents = columns.table, columns.options, Contents(columns.table)
    roles = {"--weight-column": options.weight_column, "--label": options.label}
    given = {table.find(name, option) for option, name in roles.items() if name is not None}
    free = [column for column in range(len(table.names)) if column not in given]
    data = [column for column in free if column >= table.row_names]
    candidates = [column for column in contents.open_columns() if column not in given]

    if len(candidates) < 2:
        ends = _despite_their_names(table, data) or _despite_their_names(table, free)
    else:
        ends = _among(contents, candidates)
        passed_over = [column for column in data[:2] if column not in candidates]
        if ends and passed_over:
            ends = _or_the_first_two(contents, ends, passed_over[0], (data[0], data[1]))
    # As in "apple, 4.5", the second column is likelier a weight.
    if ends and not contents.linked(*ends) and sum(map(contents.has_fractions, ends)) == 1:
        ends = None
    # The user says that it is a graph, and nothing speaks for any other two columns.
    if not ends and options.family and has_names(table) and data[1:] and not contents.links(data):
        ends = data[0], data[1]

    source, target = ends or _refuse(contents, data)
    is_a_list = contents.is_text(source) and contents.is_distinct(source)
    if len(data) == 2 and is_a_list and not contents.is_text(target):
        title = table.title(target)
        columns.source.notes.append(f"The numbers in {title} were read as vertices, not weights.")
    return source, target


def _despite_their_names(table: Table, columns: list[int]) -> Pair | None:
    """Any column but one of amounts can be an end, as in "id, parent"."""
    usable = [column for column in columns if meaning(table.names[column]) not in AMOUNTS]
    return (usable[0], usable[1]) if usable[1:] else None


def _or_the_first_two(contents: Contents, ends: Pair, passed: int, leading: Pair) -> Pair | None:
    """One of the first two columns was `passed` over for its name, and may yet be an end."""
    names = contents.table.names
    if meaning(names[passed]) in AMOUNTS:
        return ends
    if not contents.linked(*leading):
        is_a_number = contents.is_text(ends[0]) and not contents.is_text(passed)
        return ends if contents.linked(*ends) or is_a_number else None
    if not contents.linked(*ends):
        return leading
    # Small numbers are in every column, so only names tell "id, a, b" from "id, parent, depth".
    is_vertex = [meaning(names[column]) in {*NOUNS, "parent"} for column in ends]
    if all(is_vertex) or all(len(names[column]) == 1 for column in ends):
        return ends
    return leading if is_vertex[0] else None


def _among(contents: Contents, candidates: list[int]) -> Pair | None:
    first, second, *others = candidates
    if not others:
        return first, second
    texts = list(filter(contents.is_text, candidates))
    if texts[:2] == [first, second]:
        return _among_words(contents, texts)
    links, is_numbered = contents.links(texts), count_up(contents.table.columns[first])
    if contents.linked(first, second) and not (links and is_numbered):  # 1, 2, 4
        return first, second
    if links:  # 4, a, b
        return links[0] if len(links) == 1 else None
    if is_numbered and others[1:] and second in texts and len(contents.table) > 2:  # 0, a, x, 4
        return _among(contents, candidates[1:])
    if len(texts) > 1:
        if len(texts) == 2 and is_numbered:  # 0, a, x
            return texts[0], texts[1]
        return None if {first, second} & set(texts) else (first, second)
    if first in texts:  # A name for each row and then numbers may as well be jobs.
        return None if contents.is_distinct(first) else (first, second)
    if second in texts:
        return _around_a_word(contents, first, second, others[0])
    whole = [c for c in candidates if c not in texts and not contents.has_fractions(c)]
    return (whole[0], whole[1]) if len(whole) == 2 else (first, second)  # 0.5, 1, 2


def _among_words(contents: Contents, texts: list[int]) -> Pair | None:
    """The first two columns are words, and any others of `texts` too."""
    leading, links = (texts[0], texts[1]), contents.links(texts)
    rivals = [link for link in links if link != leading and set(leading) & set(link)]
    if len(texts) == 2 or (leading in links and not rivals):  # a, b, red
        return leading
    # What is left out must look like a relation or a label: always the same, or never.
    if len(links) == 1 and all(
        column in links[0] or contents.is_constant(column) or contents.is_distinct(column)
        for column in leading
    ):
        return links[0]
    return None


def _around_a_word(contents: Contents, first: int, word: int, third: int) -> Pair | None:
    """The numbers are the ends in "1, ->, 2", not in "1, a, 4", and perhaps in "1, hub, 2"."""
    if not (contents.linked(first, third) and contents.is_constant(word)):
        return first, word
    is_symbol = not any(map(str.isalnum, contents.table.sample(word)[0]))
    return (first, third) if is_symbol else None


def _refuse(contents: Contents, data: list[int]) -> NoReturn:
    table = contents.table
    texts = list(filter(contents.is_text, data))
    links = contents.links(texts)
    if texts and texts == data[1:2] and contents.is_constant(texts[0]):  # as in "1 knows 2"
        links = contents.links([column for column in data if column not in texts])
    advice = "give --source and --target"
    if len(links) == 1:
        source, target = map(table.reference, links[0])
        advice += f", such as --source {source} --target {target}, which share vertices"
    if not any(table.names) and len(table) and not any(map(is_value, table.row(0))):
        if all(column.count(column[0]) == 1 for column in table.columns[:COMPARED_COLUMNS]):
            advice += ", and --header yes if the first row names the columns"
    if table.delimiter == " ":
        advice += "; if names hold spaces, put them in quotes"
    raise unreadable(
        f"cannot tell which two columns are the ends of edges; {advice}; other tables take "
        f"--group, --deadline, --points, or --start and --end; {table.listing()}"
    )
