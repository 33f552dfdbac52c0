"""What every run returns and reports. Each task adds a result of its own."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, ClassVar, Literal, Self

from matroid_client import notebook
from matroid_client.arguments import named
from matroid_client.documents import Count, Flag
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_common.text import counted, printable

Stop = Literal["budget", "interrupt", "tolerance", "error"]

# A repr spells out a collection that fits in about half a line, and text of up to two lines.
_SHOWN_ITEMS, _SHOWN_CHARACTERS, _SHOWN_TEXT = 10, 60, 200
# As many named elements as fit on a line.
_SHOWN_PINS = 4


@dataclass(frozen=True, kw_only=True)
class Result:
    """What all results share. `stopped` says why a result is not `exact`.

    `assumes_matroid` is true if an oracle is a matroid only by assumption, as anyone's own check
    is. The result then holds only if that assumption does, which `audit` tests.

    A result holds all that `verify` needs. Its fields are its JSON, which is read back by their
    annotations. Saved files must stay readable, so fields are only ever added, and one that is new
    or may be None has a default.
    """

    task: ClassVar[str]

    matroid: str
    algorithm: str = ""
    exact: Flag
    stopped: Stop | None = None
    assumes_matroid: Flag = False
    bill: Bill

    def __init_subclass__(cls) -> None:
        # `dataclass` writes a repr of every field in full, unless the class has one of its own.
        if "__repr__" not in vars(cls):
            cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        shown = self._own_fields() | {"exact": self.exact, "stopped": self.stopped}
        shown |= {"assumes_matroid": self.assumes_matroid or None, "bill": self.bill}
        given = {name: value for name, value in shown.items() if not _is_blank(value)}
        return f"{type(self).__name__}({_brief_fields(given)})"

    def oracle_ids(self) -> tuple[str, ...]:
        """The id of each oracle that the result is about."""
        return (self.matroid,)

    def allowed_sets(self) -> Sequence[Sequence[int]]:
        """The sets that are its answer, each of which every one of its oracles must allow."""
        return ()

    def matroid_numbers(self) -> Sequence[int]:
        """Which of its oracles it takes to be matroids, by their places in `oracle_ids`."""
        return range(len(self.oracle_ids()))

    def assumption_lines(self) -> list[str]:
        """What a person must know before relying on it."""
        line = "This assumes that the check is a matroid; `matroid audit` or mc.audit tests that."
        return [line] if self.assumes_matroid else []

    def text_lines(self, oracle: Oracle) -> Iterable[str]:
        """The result for a person, without its bill. `oracle` gives labels and is asked nothing."""
        return [f"{name.capitalize()}: {value!r}" for name, value in self._own_fields().items()]

    def csv_rows(self, oracle: Oracle) -> Iterable[Sequence[object]]:
        """A header and rows for a spreadsheet."""
        own = self._own_fields()
        return (*own, "cost"), (*own.values(), self.bill.cost)

    def to_frame(self, oracle: Oracle | None = None) -> Any:
        """The answer's rows as a pandas DataFrame, with the columns of its CSV file.

        Only a result from `load` needs the `oracle`, for the labels and weights that it lacks.
        """
        return notebook.frame(self, oracle or self._ground_set)

    def _repr_html_(self) -> str:
        return notebook.html(self, self._ground_set)

    @property
    def _ground_set(self) -> Oracle | None:
        """The labels and weights of its oracle, unless it was loaded. They are not a field."""
        return vars(self).get("_kept")

    def _keeping(self, ground_set: Oracle | None) -> Self:
        vars(self)["_kept"] = ground_set
        return self

    def _own_fields(self) -> dict[str, object]:
        return {
            field.name: getattr(self, field.name) for field in fields(self)[len(fields(Result)) :]
        }


def pin_lines(include: Sequence[int], exclude: Sequence[int], labels: Sequence[str]) -> list[str]:
    """How `include` and `exclude` were understood, since a label may look like a number."""
    lines = []
    for title, elements in ("Included", include), ("Excluded", exclude):
        if elements:
            shown = [named(element, labels) for element in elements[:_SHOWN_PINS]]
            more = len(elements) - len(shown)
            lines.append(f"{title}: {', '.join(shown)}" + (f" and {more:,} more" if more else ""))
    return lines


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, tuple) and all(item is None for item in value))


def _brief_fields(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={_brief(value)}" for name, value in values.items())


def _brief(value: object) -> str:
    """A repr of bounded length, in which a long or nested collection shows only its size."""
    if is_dataclass(value):
        own = {field.name: getattr(value, field.name) for field in fields(value)}
        return f"{type(value).__name__}({_brief_fields(own)})"
    if isinstance(value, tuple | list | dict):
        if len(value) > _SHOWN_ITEMS or len(repr(value)) > _SHOWN_CHARACTERS:
            return f"<{counted(len(value), 'item')}>"
    return printable(repr(value), _SHOWN_TEXT)


@dataclass(frozen=True)
class Witness:
    """Elements Z and an independent set T that spans them, so that Z has rank at most |T|."""

    elements: tuple[Count, ...]
    spanned_by: tuple[Count, ...]


@dataclass(frozen=True)
class Progress:
    """A run so far: its bill, the share done as far as it can tell, and its bounds in words."""

    bill: Bill
    fraction: float
    status: str


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` is the best answer so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
