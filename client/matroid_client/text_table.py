"""Tables as aligned text, for a terminal."""

from collections.abc import Sequence

from rich.cells import cell_len

from matroid_common.text import printable

# About a screenful. The rest is for --output and --json.
SHOWN_ROWS = 40
_LABELS_IN_A_CELL = 4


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


def screenful(header: Sequence[str], rows: Sequence[Sequence[object]], total: int) -> list[str]:
    """A table of the first few of `total` rows, and a blank line. With no rows, nothing."""
    if not rows:
        return []
    lines = table(header, rows)
    if total > len(rows):
        lines.append(f"... and {total - len(rows):,} more; --output FILE saves them all")
    return [*lines, ""]


def first_labels(elements: Sequence[int], labels: Sequence[str]) -> str:
    """The labels of the first few elements, for one cell."""
    shown = [labels[element] for element in elements[:_LABELS_IN_A_CELL]]
    return "; ".join(shown) + ("; ..." if len(elements) > len(shown) else "")


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:,}" if type(value) in (int, float) else printable(str(value))
