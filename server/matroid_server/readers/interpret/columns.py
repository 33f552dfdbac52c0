"""Giving a table's columns their roles, the weights and the labels among them."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from itertools import combinations
from typing import NamedTuple

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import TableError, bad_option, some_of, unreadable
from matroid_common.tables.header import was_row_numbers
from matroid_common.tables.numbers import count_up, holds_numbers, is_number, is_value, read_numbers
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import are_automatic, meaning, pair_stem
from matroid_common.text import quoted
from matroid_server import limits

Fields = dict[str, object]

# Pairs of names are looked for among this many columns, since each is tried with each.
_PAIRED_COLUMNS = 100
_LISTED_UNUSED = 30

# Times with this many digits are the seconds since 1970. Shorter ones may be durations.
_TIMESTAMP_DIGITS = 9


class Expected(NamedTuple):
    """What the cells of a column must be."""

    test: Callable[[str], bool]
    fault: str
    advice: str = ""
    """What to do if the whole column is at fault."""


NUMBER = Expected(is_number, "is not a finite number")


def named(table: Table, words: Collection[str]) -> list[int]:
    return [column for column, name in enumerate(table.names) if meaning(name) in words]


def paired(table: Table) -> list[tuple[str, int, int]]:
    """Each two columns whose names go together, after what they share. Three such are no pair."""
    names = table.names[:_PAIRED_COLUMNS]
    spelled = [vocabulary.words(name) for name in names]
    pairs = []
    for one, two in combinations([c for c, words in enumerate(spelled) if words], 2):
        for first, second in (one, two), (two, one):
            if (stem := pair_stem(names[first], names[second])) is not None:
                pairs.append((stem, first, second))
    thirds = {" ".join(words[:-1]) for words in spelled if words[-1:] in (["3"], ["c"])}
    stems = [stem for stem, _, _ in pairs]
    return [pair for pair in pairs if pair[0] not in thirds and stems.count(pair[0]) == 1]


def has_names(table: Table) -> bool:
    """Whether a person named the columns."""
    return any(table.names) and not are_automatic(table.names[table.row_names :])


class Columns:
    """A table whose columns are being given their roles. `table` shrinks as rows are left out."""

    def __init__(self, source: Source, table: Table) -> None:
        self.source, self.options, self.table = source, source.options, table
        if table.made_from == "points":  # That column has named the points.
            self.options = self.options.model_copy(update={"label": None})
        self.roles: dict[str, int] = {}
        self.expected: dict[int, Expected] = {}
        """The needed columns that hold values. The others hold names."""
        self.ends: tuple[int, int] | None = None
        self.weight: int | None = None
        self.label: int | None = None
        self.reserved: set[int] = set()
        """Columns that have no role here, and yet are neither weights nor labels."""
        self.shared: set[int] = set()
        """Columns that have a role in a second reading of the file."""

    @property
    def taken(self) -> set[int]:
        return {*self.roles.values(), *self.reserved, *self.shared, *(self.ends or ())}

    def optional(self, role: str, words: Collection[str], given: str | None) -> int | None:
        """The column for a role: the one that its option names, or one called by a usual word."""
        option, table = f"--{role}", self.table
        if given is not None:
            found = [table.find(given, option)]
        elif not (found := [c for c in named(table, words) if c not in self.roles.values()]):
            return None
        if len(found) > 1:
            raise unreadable(f"{table.titles(found)} could be the {role}; choose with {option}")
        return self.take(found[0], role)

    def required(self, role: str, words: Collection[str], given: str | None) -> int:
        if (column := self.optional(role, words, given)) is None:
            raise unreadable(f"give --{role} to say which column that is; {self.table.listing()}")
        return column

    def take(self, column: int, role: str) -> int:
        for other in (other for other, taken in self.roles.items() if taken == column):
            raise bad_option(
                f"{self.table.title(column)} cannot be both the {other} and the {role}"
            )
        self.roles[role] = column
        return column

    def choose_labels(self, *, any_text: bool) -> None:
        """With `any_text`, a column of words that tells the rows apart will do."""
        table = self.table
        if self.options.label is not None:
            self.label = table.find(self.options.label, "--label")
            return
        free = sorted(set(range(len(table.names))) - self.taken - {self.weight})
        usual = [c for word in vocabulary.LABEL for c in named(table, [word]) if c in free]
        if any_text and not any(any(table.columns[c]) for c in usual):
            words = [c for c in free if not any(map(is_value, table.sample(c)))]
            usual += [c for c in words if len(set(table.columns[c])) == len(table)]
            usual += [c for c in named(table, ["id"]) if c in free]
        self.label = next((c for c in usual if any(table.columns[c])), None)

    def account(self) -> list[str]:
        """A note of the column that each role has, and of those that have none."""
        table = self.table
        roles = dict(zip(("source", "target"), self.ends or (), strict=False)) | self.roles
        for role, column in ("labels", self.label), ("weights", self.weight):
            roles |= {} if column is None else {role: column}
        unused = sorted(set(range(len(table.names))) - {*roles.values(), *self.shared})
        if table.is_graph and not unused and set(roles) <= {"source", "target", "weights"}:
            return []
        used = ", ".join(f"{role} from {table.title(column)}" for role, column in roles.items())
        rest = some_of(map(self._unused, unused), len(unused), _LISTED_UNUSED)
        return [f"Took {used}." + (rest and f" Not used: {rest}.")]

    def _unused(self, column: int) -> str:
        name = self.table.names[column]
        if column < self.table.row_names:
            return f"{self.table.title(column)} (the rows' names)"
        return quoted(name) if name else self.table.title(column)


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
    if column < table.row_names or vocabulary.is_identifier(name) or was_row_numbers(table, column):
        return False
    if word in vocabulary.SERIAL or word in vocabulary.LABEL:
        return False
    if column == 0 and not _is_amount(name) and count_up(table.columns[0]):
        return False
    flaw = table.flaw(column)
    is_formula = flaw is not None and any(map(str.isdigit, table.columns[column][flaw]))
    has_failed = not table.sample(column) and not vocabulary.ERRORS.isdisjoint(
        table.columns[column]
    )
    return is_formula or has_failed or holds_numbers(table, column)


def _is_amount(name: str) -> bool:
    return any(w in vocabulary.AMOUNT or w in vocabulary.MEASURE for w in vocabulary.words(name))


def _are_durations(table: Table, column: int) -> bool:
    digits = (len(cell.partition(".")[0]) for cell in table.sample(column))
    return holds_numbers(table, column) and max(digits) < _TIMESTAMP_DIGITS
