"""Results and progress for pandas and notebooks. Neither is imported until it is needed."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from itertools import islice
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from matroid_client.errors import OracleError
from matroid_client.oracle.batch import Batch
from matroid_client.oracle.bill import Reply
from matroid_client.oracle.protocol import Oracle
from matroid_common.text import counted, printable

if TYPE_CHECKING:
    from matroid_client.running.results import Progress, Result

_SHOWN_ROWS = 10
_LONGEST_CELL = 80
# A run that ends sooner than this shows no bar, and a bar is redrawn no more often.
_SECONDS_BETWEEN_BARS = 0.5
# Notebooks typeset text between dollar signs as mathematics, except inside these classes.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


class GroundSet(Oracle):
    """An oracle's labels and weights, which a result keeps for when the oracle has been closed."""

    def __init__(self, oracle: Oracle) -> None:
        super().__init__(oracle.size, id=oracle.id)
        self._labels, self._weights = oracle.labels, oracle.weights

    def __reduce__(self) -> tuple[Any, ...]:
        # Results are pickled and copied, and a cost function cannot be.
        known = {"size": self.size, "id": self.id, "labels": self.labels, "weights": self.weights}
        return GroundSet, (SimpleNamespace(**known),)

    @property
    def labels(self) -> Sequence[str]:
        return self._labels

    @property
    def weights(self) -> Sequence[float] | None:
        return self._weights

    def send(self, batch: Batch) -> Reply:
        raise OracleError("a result's labels and weights cannot answer a query")


class _Blanks:
    """None for each element, in place of labels or weights that are not known."""

    def __getitem__(self, element: int) -> None:
        return None


class _Unknown:
    """Stands in for the oracle of a result that was loaded from a file."""

    labels = weights = _Blanks()


def frame(result: "Result", oracle: Oracle | None) -> Any:
    """The result's rows as a DataFrame. Without an oracle, it lacks the columns that need one."""
    import pandas as pd

    header, *rows = _rows(result, oracle)
    table = pd.DataFrame(rows, columns=list(header))
    return table if oracle is not None or table.empty else table.dropna(axis=1, how="all")


def html(result: "Result", oracle: Oracle | None) -> str:
    """The result's first rows as a table, and below it the lines that sum it up."""
    rows = _rows(result, oracle)
    header, shown = next(rows), list(islice(rows, _SHOWN_ROWS))
    kept = [i for i in range(len(header)) if any(row[i] is not None for row in shown)]
    lines = []
    if more := sum(1 for _ in rows):
        lines.append(f"... and {more:,} more; to_frame() gives them all")
    if oracle is None:
        lines.append(repr(result))
    else:
        text = list(result.text_lines(oracle))
        tables_end = max((i + 1 for i, line in enumerate(text) if not line), default=0)
        queries = counted(result.bill.queries, "query", "queries")
        lines += [*text[tables_end:], f"Bill: {result.bill.cost:,} for {queries}"]
    head = _html_row("th", (header[i] for i in kept))
    body = "".join(_html_row("td", (row[i] for i in kept)) for row in shown)
    table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>" if shown else ""
    summary = "<br>".join(escape(printable(line)) for line in lines)
    return f'<div class="{_NO_MATHEMATICS}">{table}<p>{summary}</p></div>'


def _rows(result: "Result", oracle: Oracle | None) -> Iterator[Sequence[object]]:
    known: Any = _Unknown() if oracle is None else oracle
    return iter(result.csv_rows(known))


def _html_row(tag: str, cells: Iterable[object]) -> str:
    texts = (printable("" if cell is None else str(cell), _LONGEST_CELL) for cell in cells)
    return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"


@contextmanager
def progress_bar() -> Iterator["Callable[[Progress], None] | None"]:
    """In a notebook, a function that shows a run's progress until the block ends. Else None."""
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        yield None
        return
    bar = ipython.display.DisplayHandle()
    drawn_at, is_shown = time.monotonic(), False

    def report(latest: "Progress") -> None:
        nonlocal drawn_at, is_shown
        if time.monotonic() - drawn_at < _SECONDS_BETWEEN_BARS:
            return
        text = f"bill {latest.bill.cost:,} | {printable(latest.status)}"
        markup = f'<progress value="{latest.fraction:.3f}"></progress> {escape(text)}'
        draw = bar.update if is_shown else bar.display
        draw({"text/html": markup, "text/plain": text}, raw=True)
        drawn_at, is_shown = time.monotonic(), True

    try:
        yield report
    finally:
        if is_shown:
            bar.update({"text/html": "", "text/plain": ""}, raw=True)
