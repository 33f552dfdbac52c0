"""What every run returns and reports. Each task adds a result of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import ClassVar, Literal

from matroid_client.documents import Flag
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle

Stop = Literal["budget", "interrupt", "tolerance", "error"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """What all results share. `stopped` says why a result is not `exact`.

    A result holds all that `verify` needs. Its fields are its JSON, which is read back by their
    annotations. Saved files must stay readable, so fields are only ever added, and one that is new
    or may be None has a default.
    """

    task: ClassVar[str]

    matroid: str
    algorithm: str = ""
    exact: Flag
    stopped: Stop | None = None
    bill: Bill

    def oracle_ids(self) -> tuple[str, ...]:
        """The id of each oracle that the result is about."""
        return (self.matroid,)

    def text_lines(self, oracle: Oracle) -> Iterable[str]:
        """The result for a person, without its bill. `oracle` gives labels and is asked nothing."""
        return [f"{name.capitalize()}: {value!r}" for name, value in self._own_fields().items()]

    def csv_rows(self, oracle: Oracle) -> Iterable[Sequence[object]]:
        """A header and rows for a spreadsheet."""
        own = self._own_fields()
        return (*own, "cost"), (*own.values(), self.bill.cost)

    def _own_fields(self) -> dict[str, object]:
        return {
            field.name: getattr(self, field.name) for field in fields(self)[len(fields(Result)) :]
        }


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
