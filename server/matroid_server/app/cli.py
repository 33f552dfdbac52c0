"""The `matroid-server` command. Commands import what they need, so that `--help` is quick."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from matroid_server.errors import DatabaseUnavailable, InputError, SetupError
from matroid_server.settings import LogLevel, Settings

if TYPE_CHECKING:
    from matroid_server.billing.keys import Keys

app = typer.Typer(
    help="Host matroids behind an independence oracle that bills each query by its size.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
keys_app = typer.Typer(help="Manage API keys and their budgets.", no_args_is_help=True)
app.add_typer(keys_app, name="keys")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"matroid-oracle {version('matroid-oracle')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _setting(name: str, help: str, **checks: Any) -> Any:
    """The flag --NAME, which may also be given as the variable MATROID_NAME."""
    variable = "MATROID_" + name.upper().replace("-", "_")
    return typer.Option(f"--{name}", envvar=variable, help=help, **checks)


DatabaseUrl = Annotated[
    str, _setting("database", "sqlite:///FILE or postgresql://USER@HOST/NAME.", metavar="URL")
]


@app.command()
def serve(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(envvar="MATROID_FILES", help="Files and .py checks, each under its stem."),
    ] = None,
    host: Annotated[str, _setting("host", "The address to listen on.")] = Settings.host,
    port: Annotated[
        int, _setting("port", "0 takes a free port.", min=0, max=65535)
    ] = Settings.port,
    workers: Annotated[int, _setting("workers", "Processes to run.", min=1)] = Settings.workers,
    database: DatabaseUrl = Settings.database,
    database_timeout: Annotated[
        float,
        _setting("database-timeout", "Seconds to wait for it before a 503.", min=0.1, max=3600),
    ] = Settings.database_timeout,
    durable: Annotated[
        bool, _setting("durable", "Make each charge in SQLite survive a power cut too.")
    ] = Settings.durable,
    retry_window: Annotated[
        int, _setting("retry-window", "Seconds for which a retry is free.", min=1, max=10**9)
    ] = Settings.retry_window,
    max_receipts: Annotated[
        int, _setting("max-receipts", "The most requests to keep for retries.", min=1, max=10**12)
    ] = Settings.max_receipts,
    no_auth: Annotated[
        bool, _setting("no-auth", "Be open on any address until the first key is added.")
    ] = Settings.no_auth,
    metrics_token: Annotated[
        str | None, _setting("metrics-token", "Show /metrics only to this token and admin keys.")
    ] = Settings.metrics_token,
    hide_labels: Annotated[
        bool, _setting("hide-labels", "Keep every matroid's labels from ordinary keys.")
    ] = Settings.hide_labels,
    cache_mib: Annotated[
        int, _setting("cache-mib", "Memory for built matroids, in each worker.", min=0)
    ] = Settings.cache_mib,
    max_upload_mib: Annotated[
        int, _setting("max-upload-mib", "The largest file or definition.", min=1)
    ] = Settings.max_upload_mib,
    max_query_mib: Annotated[
        int, _setting("max-query-mib", "The largest body of queries.", min=1, max=1024)
    ] = Settings.max_query_mib,
    work_timeout: Annotated[
        float, _setting("work-timeout", "Seconds of work on one request before a 413.", min=0.1)
    ] = Settings.work_timeout,
    shutdown_timeout: Annotated[
        int, _setting("shutdown-timeout", "Seconds that requests get after SIGTERM.", min=0)
    ] = Settings.shutdown_timeout,
    log_level: Annotated[
        LogLevel, _setting("log-level", "'info' logs every request.", case_sensitive=False)
    ] = Settings.log_level,
) -> None:
    """Run the oracle."""
    from matroid_server.app import startup

    settings = Settings(
        **{field: value for field, value in context.params.items() if field != "files"}
    )
    startup.serve(settings, files or [])


class Renewal(StrEnum):
    MONTHLY = "monthly"
    NEVER = "never"


Renew = Annotated[
    Renewal | None,
    typer.Option(help="'monthly' starts the budget afresh on the first of each month, in UTC."),
]


@keys_app.command("add")
def add_key(
    name: str,
    budget: Annotated[
        int | None, typer.Option(min=0, metavar="COST", help="The most that it may spend.")
    ] = None,
    renew: Renew = None,
    admin: Annotated[
        bool, typer.Option("--admin", help="Let it change matroids and see everyone's usage.")
    ] = False,
    database: DatabaseUrl = Settings.database,
) -> None:
    """Issue a key and print it. It cannot be shown again."""
    from matroid_server.billing.keys import new_token

    monthly = _is_monthly(renew, budget)
    token = new_token()
    with _keys(database) as keys:
        is_first = not keys.created and not keys.all()
        keys.add(name, token, admin=admin, budget=budget, monthly=monthly)
    print(token)
    if is_first:
        _say(
            "This is its first key, so every caller now needs one. /metrics stays open to all, and "
            "shows what each key spends, unless the server has a --metrics-token."
        )


@keys_app.command("list")
def list_keys(database: DatabaseUrl = Settings.database) -> None:
    """Show each key's role, budget and spending."""
    rows = [["NAME", "ROLE", "STATUS", "BUDGET", "SPENT"]]
    if absence := _absence(database):
        _say(f"No keys: {absence}.")
        issued = []
    else:
        with _keys(database) as keys:
            issued = keys.all()
    if renewing := any(key.monthly for key in issued):
        rows[0] += "RENEW", "THIS-MONTH"
    for key in issued:
        role = "admin" if key.admin else "ordinary"
        status = "revoked" if key.revoked else "active"
        budget = "none" if key.budget is None else str(key.budget)
        rows.append([key.name, role, status, budget, str(key.spent)])
        if renewing:
            rows[-1] += Renewal.MONTHLY if key.monthly else Renewal.NEVER, str(key.spent_this_month)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


@keys_app.command("revoke")
def revoke_key(name: str, database: DatabaseUrl = Settings.database) -> None:
    """End a key on every replica. Its usage stays in the ledger."""
    if absence := _absence(database):
        raise SetupError(absence)
    with _keys(database) as keys:
        keys.revoke(name)


@keys_app.command("budget")
def set_budget(
    name: str,
    cost: Annotated[str, typer.Argument(help="A whole number, or 'none' for no budget.")],
    renew: Renew = None,
    database: DatabaseUrl = Settings.database,
) -> None:
    """Change the most that a key may spend, counting what it has spent already.

    Without --renew, the new budget renews if the old one did.
    """
    if cost != "none" and not cost.isdecimal():
        raise typer.BadParameter(f"{cost!r} is neither a whole number nor 'none'")
    budget = None if cost == "none" else int(cost)
    monthly = _is_monthly(renew, budget)
    if absence := _absence(database):
        raise SetupError(absence)
    with _keys(database) as keys:
        keys.set_budget(name, budget, monthly=monthly)


def _is_monthly(renew: Renewal | None, budget: int | None) -> bool | None:
    if renew is Renewal.MONTHLY and budget is None:
        raise typer.BadParameter("--renew monthly needs a budget to renew")
    return None if renew is None else renew is Renewal.MONTHLY


def _absence(location: str) -> str | None:
    """What to say if this is a SQLite file that does not exist. Only `keys add` creates one."""
    from matroid_server.storage.engines import parse_url, sqlite_file

    file = sqlite_file(parse_url(location))
    if file is None or os.path.lexists(file):
        return None
    return f"there is no database {file}; give --database the one that the server uses"


@contextmanager
def _keys(location: str) -> Iterator["Keys"]:
    """Names the database, since the default one depends on the folder that the command runs in."""
    from matroid_server.billing.keys import managing_keys
    from matroid_server.storage.engines import name_of, parse_url

    name = name_of(parse_url(location))
    with managing_keys(location) as keys:
        if keys.created:
            _say(
                f"Created a new database: {name}\n"
                "A server that is already running uses another, and will not know these keys. "
                "To reach it, give --database the one that it names when it starts."
            )
        else:
            _say(f"Database: {name}")
        yield keys


@app.command(hidden=True)
def private() -> None:
    """The private server, as earlier clients start it."""
    from matroid_server.app.private import serve_privately

    serve_privately()


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def main() -> None:
    # prometheus-client would take an inherited folder, and another program's counts, for its own.
    os.environ.pop("PROMETHEUS_MULTIPROC_DIR", None)
    try:
        app(prog_name="matroid-server")
    except (InputError, SetupError) as error:
        _say(f"Error: {error}")
        sys.exit(2)
    except DatabaseUnavailable as error:
        sys.exit(f"Error: cannot use the database: {error}")
