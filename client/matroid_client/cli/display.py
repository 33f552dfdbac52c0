"""Results as text for a person."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from matroid_client.analysis.candidates import ANSWERS
from matroid_client.analysis.comparison import Comparison
from matroid_client.oracle.protocol import Oracle
from matroid_client.results import BasisResult, PartitionResult, RankResult, Result
from matroid_client.text import counted, printable
from matroid_client.verification import Verification

# About a screenful. The rest is for --output and --json.
_ROWS = 40
_LABELS_IN_A_PART = 4


def readable(result: Result, oracle: Oracle) -> str:
    match result:
        case BasisResult():
            lines = list(_basis(result, oracle))
        case RankResult():
            bounds = f"from {result.lower_bound:,} to {result.upper_bound:,}"
            lines = [f"Rank: {result.rank:,}" if result.exact else f"Rank: {bounds} (not exact)"]
        case PartitionResult():
            lines = list(_partition(result, oracle.labels))
        case Comparison():
            lines = list(_comparison(result))
        case Verification():
            lines = [f"{'Valid' if result.valid else 'Not valid'}: {result.reason}"]
        case _:
            raise TypeError(result)
    bill = result.bill
    spent = f"{counted(bill.queries, 'query', 'queries')} in {counted(bill.requests, 'request')}"
    return "\n".join([*lines, f"Bill: {bill.cost:,} for {spent}", ""])


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """Aligned columns: numbers to the right, and text, made safe, to the left."""
    cells = [list(header), *([_cell(value) for value in row] for row in rows)]
    for column in range(len(header)):
        width = max(cell_len(line[column]) for line in cells)
        numeric = any(type(row[column]) in (int, float) for row in rows)
        for line in cells:
            gap = " " * (width - cell_len(line[column]))
            line[column] = gap + line[column] if numeric else line[column] + gap
    return ["  ".join(line).rstrip() for line in cells]


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:,}" if type(value) in (int, float) else printable(str(value))


def _screenful(header: Sequence[str], rows: Sequence[Sequence[object]], total: int) -> list[str]:
    more = [f"... and {total - len(rows):,} more; --output FILE saves them all"]
    return [*table(header, rows), *more[: total > len(rows)], ""] if rows else []


def _basis(result: BasisResult, oracle: Oracle) -> Iterator[str]:
    weights = result.weights or oracle.weights
    shown = zip(result.elements[:_ROWS], result.labels, strict=False)
    rows = [(str(element), label, weights[element] if weights else 1) for element, label in shown]
    yield from _screenful(("Element", "Label", "Weight"), rows, result.rank)
    best = f"{'minimum' if result.minimize else 'maximum'}-weight basis"
    found = f"{counted(result.rank, 'element')}, weight {result.weight:,}"
    if result.exact:
        yield f"{best.capitalize()}: {found}"
    else:
        yield f"Part of a {best} (not exact): {found}; {len(result.undecided):,} undecided"


def _partition(result: PartitionResult, labels: Sequence[str]) -> Iterator[str]:
    rows = []
    for number, part in enumerate((result.parts or ())[:_ROWS], 1):
        listed = [labels[element] for element in part[:_LABELS_IN_A_PART]]
        rows.append((number, len(part), "; ".join(listed) + "; ..." * (len(part) > len(listed))))
    yield from _screenful(("Part", "Size", "Elements"), rows, result.size or 0)
    if result.size is None:
        yield f"No partition yet (not exact); it needs {result.lower_bound:,} or more parts"
    elif result.exact:
        yield f"Minimum partition: {counted(result.size, 'part')}"
    else:
        yield f"Partition: {result.size:,} parts (not exact); {result.lower_bound:,} are needed"
    if witness := result.witness:
        crowd = f"{counted(len(witness.elements), 'element')} of rank {len(witness.spanned_by):,}"
        yield f"Witness: {crowd} cannot fit in fewer than {counted(result.lower_bound, 'part')}"


def _comparison(result: Comparison) -> Iterator[str]:
    answer = ANSWERS[result.compared].capitalize()
    rows = [
        (
            run.algorithm + ("" if run.exact else " (stopped)"),
            *(run.answer, run.bill.cost, run.bill.queries, run.bill.requests),
            round(run.seconds, 3),
        )
        for run in result.runs
    ]
    yield from table(("Algorithm", answer, "Bill", "Queries", "Requests", "Seconds"), rows)
    yield "" if result.agree else "\nThe answers disagree."
