"""Which two columns are the ends of the edges, by the options and by the columns' names."""

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import unreadable
from matroid_common.tables.numbers import holds_numbers
from matroid_common.tables.table import Table
from matroid_server.readers.interpret import lookalikes
from matroid_server.readers.interpret.columns import Columns, has_names, named, paired
from matroid_server.readers.interpret.contents import AMOUNTS, Contents, Pair
from matroid_server.readers.interpret.guessing import guess_ends

ONE_COLUMN = "an edge needs two columns, and the file has one; see --delimiter and --format"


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
    if usual is None:
        lookalikes.check_ragged(columns)
        lookalikes.check_numbers(columns)
    ends = usual or guess_ends(columns)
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
