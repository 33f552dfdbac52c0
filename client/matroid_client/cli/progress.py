"""A progress bar with the running bill, on a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from matroid_client.running.results import Progress
from matroid_client.text import printable

Report = Callable[[Progress], None]


@contextmanager
def progress_bar() -> Iterator[Report | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress  # slow to import
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(24),
        progress.TextColumn("{task.description}", markup=False),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    ) as bar:
        task = bar.add_task("bill 0", total=1)

        def report(latest: Progress) -> None:
            text = f"bill {latest.bill.cost:,} | {printable(latest.status)}"
            # At 1 the bar would count as finished, and its clock would stop.
            bar.update(task, completed=min(latest.fraction, 0.999), description=text)

        yield report
