"""Keeping the number of Prometheus series bounded."""

from matroid_server.billing.ledger import Line
from matroid_server.limits import MAX_LABEL_COMBINATIONS, MAX_LABEL_VALUES
from matroid_server.names import OTHER

LABELS = ("client", "matroid", "algorithm")
"""What the metrics call the fields of a `Line`."""


class BoundedLabels:
    """Gives the first values that it sees labels of their own, and later ones `other`."""

    def __init__(self) -> None:
        self._values: list[set[str]] = [set() for _ in LABELS]
        self._lines: set[Line] = set()

    def of(self, line: Line) -> Line:
        if line in self._lines:
            return line
        line = Line(*map(_admit, line, self._values))
        if line not in self._lines and len(self._lines) >= MAX_LABEL_COMBINATIONS:
            return Line(OTHER, OTHER, OTHER)
        self._lines.add(line)
        return line


def _admit(value: str, known: set[str]) -> str:
    if value != OTHER and len(known) < MAX_LABEL_VALUES:
        known.add(value)
    return value if value in known else OTHER
