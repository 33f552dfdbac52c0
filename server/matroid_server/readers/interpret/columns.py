"""Giving a table's columns their roles."""

from collections.abc import Callable, Collection
from itertools import combinations
from typing import NamedTuple

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import bad_option, listed, quoted, unreadable
from matroid_common.tables.numbers import is_number, is_value
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import are_automatic, meaning, pair_stem
from matroid_server.readers.source import Source

Fields = dict[str, object]

# Pairs of names are looked for among this many columns, since each is tried with each.
_PAIRED_COLUMNS = 100
_LISTED_UNUSED = 30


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
        rest = listed(map(self._unused, unused), len(unused), _LISTED_UNUSED)
        return [f"Took {used}." + (rest and f" Not used: {rest}.")]

    def _unused(self, column: int) -> str:
        name = self.table.names[column]
        if column < self.table.row_names:
            return f"{self.table.title(column)} (the rows' names)"
        return quoted(name) if name else self.table.title(column)
