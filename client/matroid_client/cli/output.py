"""Where a result goes, and the exit code that goes with it."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Annotated, TextIO

import typer

from matroid_client.cli.options import AsJson
from matroid_client.cli.progress import Report, progress_bar
from matroid_client.errors import InvalidInput, MatroidError
from matroid_client.files import check_writable, same_file
from matroid_client.formats.result_json import to_json
from matroid_client.formats.saving import is_csv, save, to_csv
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running import interrupts
from matroid_client.running.results import Interrupted, Progress, Result
from matroid_common.text import counted, printable


class ExitCode(IntEnum):
    FAILED = 1
    BAD_INPUT = 2
    BUDGET = 3


def say(message: str) -> None:
    try:
        print(printable(message), file=sys.stderr)
    except OSError:  # The terminal has closed, and the result may still have a file to go to.
        discard(sys.stderr)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}")


@dataclass(frozen=True)
class Output:
    as_json: AsJson = False
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the whole result, as .csv or .json.")
    ] = None

    def check(self, *inputs: str | Path | None) -> None:
        """Refuse now, before anything is paid for, what could not or should not be written."""
        if self.output is None:
            return
        is_csv(self.output)
        check_writable(self.output)
        if any(path and same_file(self.output, Path(path)) for path in inputs):
            raise InvalidInput(f"--output {self.output} would overwrite a file that this run reads")

    def deliver(self, oracle: Oracle, work: Callable[[Report], Result]) -> Result:
        """Do the work under a progress bar, then print and save its result, however it ended."""
        spent = Bill()
        # A signal must not come between paying for a result and handing it over.
        with interrupts.deferred_interrupts():
            try:
                with progress_bar() as bar:

                    def report(latest: Progress) -> None:
                        nonlocal spent
                        spent = latest.bill
                        if bar:
                            bar(latest)

                    result = work(report)
            except Interrupted as interrupted:
                result = interrupted.result
            except (MatroidError, MemoryError, KeyboardInterrupt) as error:
                if isinstance(error, MatroidError) and error.result is not None:
                    self._write(error.result, oracle)
                elif spent.queries and not isinstance(error, InvalidInput):
                    say(_bill_line(spent))
                raise
            self._write(result, oracle)
        return result

    def _write(self, result: Result, oracle: Oracle) -> None:
        """Save and print the result. If one place takes none of it, the next gets all of it."""
        if self.output is not None:
            try:
                save(result, self.output, oracle)
            except InvalidInput as error:
                as_csv = is_csv(self.output) and not self.as_json
                whole = to_csv(result, oracle) if as_csv else to_json(result)
                _print(_inert_lines(whole), lambda: _inert_lines(whole))
                say(_bill_line(result.bill))
                raise InvalidInput(f"{error}; the whole result was printed instead") from None
        text = to_json(result) if self.as_json else _readable(result, oracle)
        _print(text, lambda: "" if self.output else to_json(result))


def _print(text: str, unsaved: Callable[[], str]) -> None:
    """Print `text`. If that fails, as on a full disk, what is `unsaved` goes to standard error."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        discard(sys.stdout)
        if isinstance(error, BrokenPipeError):  # The reader, such as `head`, has had enough.
            raise
        with suppress(OSError):
            sys.stderr.write(unsaved())
        if interrupts.received is None:  # A closed terminal is no further fault.
            raise MatroidError(f"cannot write to standard output: {error.strerror}") from None


def discard(stream: TextIO) -> None:
    """Send what a broken stream still holds nowhere, or Python would try again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _inert_lines(text: str) -> str:
    """`text` as it is for a file or a pipe, and without control characters for a terminal."""
    if not sys.stdout.isatty():
        return text
    return "".join(f"{printable(line)}\n" for line in text.splitlines())


def _readable(result: Result, oracle: Oracle) -> str:
    lines = *result.text_lines(oracle), *result.assumption_lines()
    return "\n".join([*lines, _bill_line(result.bill), ""])


def _bill_line(bill: Bill) -> str:
    queries = counted(bill.queries, "query", "queries")
    return f"Bill: {bill.cost:,} for {queries} in {counted(bill.requests, 'request')}"


def finish(result: Result, advice: str) -> None:
    """Exit if the run was stopped. `advice` says what to do if a budget stopped it."""
    if result.stopped == "budget":
        say(f"Stopped by a budget. {advice}")
        raise typer.Exit(ExitCode.BUDGET)
    if result.stopped == "interrupt":
        raise KeyboardInterrupt
