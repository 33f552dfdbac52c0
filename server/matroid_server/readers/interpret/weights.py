"""Which column holds the weights, and what becomes of a doubt about them."""

from collections.abc import Iterator
from contextlib import contextmanager

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import TableError, bad_option, unreadable
from matroid_common.tables.numbers import count_up, holds_numbers, read_numbers
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import meaning
from matroid_server import limits
from matroid_server.readers.interpret.columns import (
    Columns,
    Fields,
    has_names,
    named,
)

# Times with this many digits are the seconds since 1970. Shorter ones may be durations.
_TIMESTAMP_DIGITS = 9


@contextmanager
def unless_optional(columns: Columns) -> Iterator[None]:
    """For a task without weights, a refusal of them in this block only drops them."""
    try:
        yield
    except TableError as doubt:
        if not columns.options.weights_optional or doubt.code != "invalid-file":
            raise
        columns.weight = None
        columns.source.notes.append(f"No weights are needed, and none were read, since {doubt}.")


def choose_weights(columns: Columns) -> None:
    table, options = columns.table, columns.options
    if options.weight_column is not None:
        if options.unweighted:
            raise bad_option("give either --weight-column or --unweighted")
        columns.weight = table.find(options.weight_column, "--weight-column")
    elif not options.unweighted:
        with unless_optional(columns):
            columns.weight = _evident(columns)


def read_weights(columns: Columns) -> Fields:
    if (column := columns.weight) is not None:
        with unless_optional(columns):
            weights = read_numbers(columns.source, columns.table, column)
            for extreme in min(weights, default=0), max(weights, default=0):
                if abs(extreme) > limits.MAX_WEIGHT:
                    columns.table.refuse(weights.index(extreme), column, "is too large")
            return {"weights": weights}
    return {}


def _evident(columns: Columns) -> int | None:
    table, label = columns.table, columns.options.label
    taken = columns.taken | ({table.find(label, "--label")} if label else set())
    free = [c for c in range(len(table.names)) if c not in taken and any(table.columns[c])]
    found = [c for c in named(table, vocabulary.WEIGHT) if c in free]
    if not found:
        numeric = [c for c in free if _could_weigh(table, c)]
        found = [c for c in numeric if meaning(table.names[c]) not in vocabulary.CATEGORY]
        # A time alone is not taken for the weights, but nor does a column of unknown use beat it.
        if numeric and not any(_is_amount(table.names[c]) for c in found):
            times = [c for c in named(table, ["time"]) if c in free and _are_durations(table, c)]
            found = sorted(numeric + times) if times else found
    if len(found) > 1:
        matrix = "" if has_names(table) else ", or --family linear if this is a matrix"
        raise unreadable(
            f"{table.titles(found)} could be the weights; choose with --weight-column, "
            f"or give --unweighted{matrix}"
        )
    return found[0] if found else None


def _could_weigh(table: Table, column: int) -> bool:
    name = table.names[column]
    word = meaning(name)
    if word in vocabulary.AMOUNT:
        return True
    if column < table.row_names or vocabulary.is_identifier(name):
        return False
    if word in vocabulary.SERIAL or word in vocabulary.LABEL:
        return False
    if column == 0 and not _is_amount(name) and count_up(table.columns[0]):
        return False
    flaw = table.flaw(column)
    is_formula = flaw is not None and any(map(str.isdigit, table.columns[column][flaw]))
    return is_formula or holds_numbers(table, column)


def _is_amount(name: str) -> bool:
    return any(w in vocabulary.AMOUNT or w in vocabulary.MEASURE for w in vocabulary.words(name))


def _are_durations(table: Table, column: int) -> bool:
    digits = (len(cell.partition(".")[0]) for cell in table.sample(column))
    return holds_numbers(table, column) and max(digits) < _TIMESTAMP_DIGITS
