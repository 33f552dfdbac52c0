"""The `matroid` command. Results go to standard output, and all else to standard error."""

import io
import logging
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from matroid_client.cli import catalog
from matroid_client.cli.groups import add_command
from matroid_client.cli.output import ExitCode, discard, say
from matroid_client.errors import (
    BudgetExhausted,
    InvalidInput,
    MatroidError,
    OutOfMemory,
    needs_full_package,
)
from matroid_client.running import interrupts
from matroid_client.tasks.registry import tasks

_INTERRUPTED = 130

_SOLVING = tuple(tasks())
_CHECKING = ("verify", "query", "compare", "experiment")
_CATALOG: dict[str, Callable[..., None]] = {
    "push": catalog.push,
    "list": catalog.list_matroids,
    "show": catalog.show,
    "delete": catalog.delete,
}


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, names in (
            ("Solving", _SOLVING),
            ("Checking and measuring", _CHECKING),
            ("With a server", (*_CATALOG, "usage")),
        ):
            with formatter.section(title):
                formatter.write_dl([(n, self.commands[n].get_short_help_str(200)) for n in names])


app = typer.Typer(
    cls=_Commands,
    help="Choose the best set that a yes-or-no check allows, for the least spent on checks. "
    "Each command has a --help of its own.\n\n\b\nExample: matroid basis roads.csv --minimize",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for _name in (*_SOLVING, *_CHECKING, "usage"):
    _command = import_module(f"{__package__}.{_name}").command
    # `query` takes -1 as an element, so that the error is about elements.
    add_command(app, _name, _command, ignore_unknown_options=_name == "query")
for _name, _command in _CATALOG.items():
    add_command(app, _name, _command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"matroid-oracle {version('matroid-oracle')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"Warning: {record.getMessage()}")


def main() -> None:
    # Under PYTHONUNBUFFERED, Python overlooks a write that a full disk cuts short.
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.RawIOBase):
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), sys.stdout.encoding)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("matroid_client").addHandler(_Warnings())
    MatroidError._names_flags = True
    interrupts.treat_termination_as_ctrl_c()
    try:
        with needs_full_package("this"):
            code = app(prog_name="matroid", standalone_mode=False)
        sys.stdout.flush()
    except MatroidError as error:
        say(f"Error: {error}")
        code = _exit_code(error)
    except MemoryError:
        say(f"Error: {OutOfMemory()}")
        code = ExitCode.FAILED
    except (typer.Abort, KeyboardInterrupt):
        code = _INTERRUPTED
    except BrokenPipeError:
        discard(sys.stdout)
        code = ExitCode.FAILED
    except Exception as error:
        # Typer gives its usage errors no public base class.
        if not hasattr(error, "format_message"):
            raise
        if sys.argv[1:]:
            say(f"Error: {error.format_message()} (see --help)")
        else:
            print(error.format_message(), file=sys.stderr)
        code = ExitCode.BAD_INPUT
    # As in a shell, a signal's exit code is 128 and its number.
    sys.exit(128 + interrupts.received if code == _INTERRUPTED and interrupts.received else code)


def _exit_code(error: MatroidError) -> ExitCode:
    if isinstance(error, BudgetExhausted):
        return ExitCode.BUDGET
    mistaken = getattr(error, "status", None) in (404, 413, 422)
    return ExitCode.BAD_INPUT if isinstance(error, InvalidInput) or mistaken else ExitCode.FAILED
