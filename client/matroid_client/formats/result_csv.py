"""Results as CSV, for a spreadsheet. Only the JSON form holds the proofs that `verify` needs."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from matroid_client.analysis.comparison import Comparison
from matroid_client.oracle.protocol import Oracle
from matroid_client.results import BasisResult, PartitionResult, RankResult, Result

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def to_csv(result: Result, oracle: Oracle) -> str:
    """A header and a row for each element or run. `oracle` gives labels and is asked nothing."""
    return rows_to_csv(_rows(result, oracle))


def rows_to_csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _rows(result: Result, oracle: Oracle) -> Iterable[Sequence[object]]:
    match result:
        case BasisResult():
            weights = result.weights or oracle.weights
            yield "element", "label", "weight"
            for element, label in zip(result.elements, result.labels, strict=True):
                yield element, label, weights[element] if weights else 1
        case RankResult():
            labels = oracle.labels
            yield "element", "label"
            yield from ((element, labels[element]) for element in result.elements)
        case PartitionResult():
            labels = oracle.labels
            yield "element", "label", "part"
            for number, part in enumerate(result.parts or (), 1):
                yield from ((element, labels[element], number) for element in part)
        case Comparison():
            yield "algorithm", "answer", "exact", "cost", "queries", "requests", "seconds"
            for run in result.runs:
                spent = run.bill.cost, run.bill.queries, run.bill.requests, run.seconds
                yield run.algorithm, run.answer, run.exact, *spent
        case _:
            own = {k: v for k, v in vars(result).items() if k not in Result.__annotations__}
            yield *own, "cost"
            yield *own.values(), result.bill.cost


def _inert(cell: object) -> object:
    """The cell, with an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, tuple):
        return " ".join(map(str, cell))
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
