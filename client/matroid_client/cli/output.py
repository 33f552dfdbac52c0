"""Where a result goes, and the exit code that goes with it."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Annotated

import typer

from matroid_client.cli.options import AsJson
from matroid_client.cli.progress import Report, progress_bar
from matroid_client.errors import InvalidInput, OracleError
from matroid_client.files import check_writable, same_file
from matroid_client.formats.result_json import to_json
from matroid_client.formats.saving import is_csv, save
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Interrupted, Result
from matroid_common.text import counted, printable


class ExitCode(IntEnum):
    FAILED = 1
    BAD_INPUT = 2
    BUDGET = 3
    INTERRUPTED = 130


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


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

    def deliver(self, oracle: Oracle, work: Callable[[Report | None], Result]) -> Result:
        """Do the work under a progress bar, then print and save its result, however it ended."""
        result: Result
        try:
            with progress_bar() as report:
                result = work(report)
        except Interrupted as interrupted:
            result = interrupted.result
        except OracleError as error:
            if error.result is not None:
                self._write(error.result, oracle)
            raise
        self._write(result, oracle)
        return result

    def _write(self, result: Result, oracle: Oracle) -> None:
        try:
            if self.output is not None:
                save(result, self.output, oracle)
        finally:
            print(to_json(result) if self.as_json else _readable(result, oracle), end="")


def _readable(result: Result, oracle: Oracle) -> str:
    bill = result.bill
    spent = f"{counted(bill.queries, 'query', 'queries')} in {counted(bill.requests, 'request')}"
    return "\n".join([*result.text_lines(oracle), f"Bill: {bill.cost:,} for {spent}", ""])


def finish(result: Result, advice: str) -> None:
    """Exit if the run was stopped. `advice` says what to do if a budget stopped it."""
    if result.stopped == "budget":
        say(f"Stopped by a budget. {advice}")
        raise typer.Exit(ExitCode.BUDGET)
    if result.stopped == "interrupt":
        raise typer.Exit(ExitCode.INTERRUPTED)
