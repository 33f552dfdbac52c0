"""Choosing a table's columns, and reading the two that every family shares: weights and labels."""

from collections.abc import Collection, Sequence

from matroid_server.errors import quoted
from matroid_server.readers import vocabulary
from matroid_server.readers.dates import is_date
from matroid_server.readers.layout import SAMPLE_ROWS
from matroid_server.readers.numbers import is_number, read_numbers
from matroid_server.readers.shapes import Table
from matroid_server.readers.source import Source, bad_option, counted, unreadable
from matroid_server.readers.vocabulary import MISSING, meaning

Fields = dict[str, object]

_LISTED = 5
# A column with a stray word in it is still one of numbers, and the word is then reported.
_MOSTLY = 0.6


def named(table: Table, words: Collection[str]) -> list[int]:
    return [column for column, name in enumerate(table.names) if meaning(name) in words]


class Columns:
    """A table whose columns are being given their roles. `table` shrinks as rows are left out."""

    def __init__(self, source: Source, table: Table) -> None:
        self.source, self.options, self.table = source, source.options, table
        self._taken: dict[int, str] = {}
        self._weight: int | None = None
        self.roles: dict[str, int] = {}
        self.ends: tuple[int, int] | None = None
        self.reserved: set[int] = set()

    @property
    def weight_title(self) -> str:
        return "" if self._weight is None else self.table.title(self._weight)

    def optional(self, role: str, words: Collection[str], given: str | None) -> int | None:
        """The column for a role: the one that its option names, or one called by a usual word."""
        option = f"--{role}"
        if given is not None:
            found = [self.table.find(given, option)]
        elif not (found := [c for c in named(self.table, words) if c not in self._taken]):
            return None
        if len(found) > 1:
            raise unreadable(f"{self._either(found)} could be the {role}; choose with {option}")
        return self.take(found[0], role)

    def required(self, role: str, words: Collection[str], given: str | None) -> int:
        if (column := self.optional(role, words, given)) is None:
            raise unreadable(f"give --{role} to say which column that is; {self.table.listing()}")
        return column

    def take(self, column: int, role: str) -> int:
        if column in self._taken:
            title = self.table.title(column)
            raise bad_option(f"{title} cannot be both the {self._taken[column]} and the {role}")
        self._taken[column] = role
        self.roles[role] = column
        return column

    def incomplete_rows(self) -> set[int]:
        """Choose the weights, and refuse or return the rows that lack a needed cell.

        In a column of names, NA may be Namibia, so only an empty cell is missing.
        """
        names = [*(self.ends or ()), *(c for role, c in self.roles.items() if role == "group")]
        values = [column for column in self._taken if column not in names]
        table = self.table
        self._weight = self._weight_column()
        needs = dict.fromkeys(names, frozenset({""})) | dict.fromkeys(values, MISSING)
        if self._weight is not None:
            needs[self._weight] = MISSING
        lacking: set[int] = set()
        for column, missing in needs.items():
            cells = table.columns[column]
            if missing.isdisjoint(cells):
                continue
            rows = [row for row, cell in enumerate(cells) if cell in missing]
            if not self.options.skip_incomplete:
                found = quoted(cells[rows[0]]) if cells[rows[0]] else "nothing"
                raise unreadable(
                    f"{self._places(rows)} {'has' if len(rows) == 1 else 'have'} no value in "
                    f"{table.title(column)} (found {found}); --skip-incomplete leaves such rows out"
                )
            lacking.update(rows)
        return lacking

    def leave_out(self, lacking: set[int]) -> None:
        if lacking:
            left_out = counted(len(lacking), "incomplete row")
            self.source.notes.append(f"Left out {left_out}: {self._places(sorted(lacking))}.")
            self.table = self.table.keep([r for r in range(len(self.table)) if r not in lacking])

    def weights(self) -> Fields:
        if self._weight is None:
            return {}
        return {"weights": read_numbers(self.source, self.table, self._weight)}

    def labels(self, *, any_text: bool) -> Sequence[str] | None:
        """The cells of the label column. With `any_text`, one that tells the rows apart will do."""
        table = self.table
        if self.options.label is not None:
            return table.columns[table.find(self.options.label, "--label")]
        free = [
            c
            for c in range(len(table.names))
            if c not in {*self._taken, *self.reserved, self._weight}
        ]
        usual = [c for word in vocabulary.LABEL for c in named(table, [word]) if c in free]
        if any_text:
            distinct = [c for c in free if len(set(table.columns[c])) == len(table)]
            usual += [c for c in distinct if not self._holds_values(c)]
            usual += [c for c in named(table, ["id"]) if c in free]
        return next((table.columns[c] for c in usual if any(table.columns[c])), None)

    def _weight_column(self) -> int | None:
        table, options = self.table, self.options
        if options.weight_column is not None:
            if options.unweighted:
                raise bad_option("give either --weight-column or --unweighted")
            return table.find(options.weight_column, "--weight-column")
        if options.unweighted:
            return None
        taken = {*self._taken, *([table.find(options.label, "--label")] if options.label else [])}
        taken |= {*self.reserved, *(self.ends or ())}
        free = [c for c in range(len(table.names)) if c not in taken and any(table.columns[c])]
        found = [c for c in named(table, vocabulary.WEIGHT) if c in free]
        found = found or [c for c in free if self._could_weigh(c)]
        if len(found) > 1:
            matrix = "" if any(table.names) else ", or --family linear if this is a matrix"
            raise unreadable(
                f"{self._either(found)} could be the weights; choose with --weight-column, "
                f"or give --unweighted{matrix}"
            )
        return found[0] if found else None

    def _could_weigh(self, column: int) -> bool:
        name = self.table.names[column]
        word = meaning(name)
        if word in vocabulary.AMOUNT:
            return True
        is_serial = word in vocabulary.SERIAL or name.lower().endswith(("_id", " id", "#"))
        # pandas and R write their row numbers first, under an empty name.
        if is_serial or word in vocabulary.LABEL or (not name and column == 0):
            return False
        cells = self._sample(column)
        return sum(map(is_number, cells)) > _MOSTLY * len(cells)

    def _holds_values(self, column: int) -> bool:
        return any(is_number(cell) or is_date(cell) for cell in self._sample(column))

    def _sample(self, column: int) -> list[str]:
        return [cell for cell in self.table.columns[column] if cell not in MISSING][:SAMPLE_ROWS]

    def _either(self, columns: Sequence[int]) -> str:
        return _joined(
            [self.table.title(column) for column in columns[: _LISTED + 1]], len(columns)
        )

    def _places(self, rows: Sequence[int]) -> str:
        places = [str(self.table.places[row]) for row in rows[: _LISTED + 1]]
        return f"{self.table.unit}{'s' * (len(rows) > 1)} {_joined(places, len(rows))}"


def _joined(first: list[str], total: int) -> str:
    if total > len(first):
        first = [*first[:_LISTED], f"{total - _LISTED:,} more"]
    return " and ".join(filter(None, (", ".join(first[:-1]), first[-1])))
