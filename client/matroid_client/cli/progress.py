"""A progress bar with the running bill and the pace of the requests, on a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from matroid_client.cli.pace import Pace, duration
from matroid_client.running.results import Progress
from matroid_common.text import counted, printable

Report = Callable[[Progress], None]


@contextmanager
def progress_bar() -> Iterator[Report | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress  # slow to import
    from rich.console import Console
    from rich.table import Column

    bar = progress.Progress(
        progress.BarColumn(16),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=False)),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )
    bar.start()
    try:
        task, pace = bar.add_task("bill 0", total=1), Pace()

        def report(latest: Progress) -> None:
            pace.add(latest.bill.requests)
            requests = counted(latest.bill.requests, "request")
            if (each := pace.seconds_per_request) is not None:
                requests += f", {duration(each)} each"
            text = f"bill {latest.bill.cost:,} | {requests} | {printable(latest.status)}"
            # At 1 the bar would count as finished, and its clock would stop.
            bar.update(task, completed=min(latest.fraction, 0.999), description=text)

        yield report
    finally:
        with suppress(OSError):  # The terminal may have closed, which must not lose the result.
            bar.stop()
