"""`matroid usage`: a server's ledger, on the screen or as a statement."""

import csv
import io
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from matroid_client.cli.options import AsJson, Connection
from matroid_client.cli.output import say
from matroid_client.cli.sources import open_server
from matroid_client.files import check_writable, write_atomically
from matroid_client.formats.saving import is_csv
from matroid_client.http.documents import Usage
from matroid_client.text_table import table
from matroid_common.text import counted

_UNDATED = "undated"
_COLUMNS = "key", "matroid", "algorithm", "cost", "queries", "elements", "requests"
# Fields that a server sends only where they apply.
_OPTIONAL = frozenset({"period", "renew", "renews_on", "filters", "undated"})


@dataclass(frozen=True)
class Filters:
    since: Annotated[
        str | None,
        Option(metavar="DATE", help="From this month, date or hour, in UTC unless it has a zone."),
    ] = None
    until: Annotated[str | None, Option(metavar="DATE", help="Up to this one, and not it.")] = None
    by: Annotated[
        str | None, Option(metavar="hour|day|month", help="Give each period rows of its own.")
    ] = None
    key: Annotated[str | None, Option(metavar="NAME", help="Only the key of this name.")] = None
    matroid: Annotated[str | None, Option(metavar="NAME", help="Only this matroid.")] = None
    algorithm: Annotated[str | None, Option(metavar="NAME", help="Only this algorithm.")] = None


def command(
    *,
    filters: Filters,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Save a statement, as .csv or .json.")
    ] = None,
    as_json: AsJson = False,
    connection: Connection,
) -> None:
    """Show what was spent, by key, matroid and algorithm.

    Example: matroid usage --since 2026-03 --until 2026-04 --by day --output march.csv
    """
    as_csv = output is not None and is_csv(output)
    if output is not None:
        check_writable(output)
    with open_server(connection) as server:
        if output is not None and as_csv:
            _save_statement(output, server.statement(**asdict(filters)))
            if not as_json:
                return
        usage = server.usage(**asdict(filters))
    if output is not None and not as_csv:
        write_atomically(output, f"{_json(usage)}\n".encode())
    print(_json(usage) if as_json else "\n".join(_readable(usage)))


def _save_statement(path: Path, text: str) -> None:
    # Without the mark, Excel takes UTF-8 for the local code page.
    write_atomically(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))
    rows = list(csv.DictReader(io.StringIO(text)))
    total = sum(int(row["cost"]) for row in rows)
    say(f"Saved {counted(len(rows), 'row')} to {path}. Total cost: {total:,}")
    if any(row["period"] == _UNDATED for row in rows):
        say("Note: some was spent before the ledger kept dates; see the rows marked 'undated'")


def _json(usage: Usage) -> str:
    def present(fields: Iterable[tuple[str, object]]) -> dict[str, object]:
        return {name: value for name, value in fields if value or name not in _OPTIONAL}

    return json.dumps(asdict(usage, dict_factory=present))


def _readable(usage: Usage) -> list[str]:
    filters = usage.filters or {}
    lines = _table(usage.usage, ("period",) * ("by" in filters) + _COLUMNS)
    dates = "".join(f" {end} {filters[end]}" for end in ("since", "until") if end in filters)
    lines += ["", f"Total cost{dates}: {sum(line.cost for line in usage.usage):,}"]
    if left_out := usage.undated:
        cost = sum(line.cost for line in left_out)
        lines.append(f"This leaves out {cost:,} that is undated: spent before dates were kept.")
    if usage.budgets:
        renewal = ("renews_on",) * any(budget.renew for budget in usage.budgets)
        lines += ["", *_table(usage.budgets, ("key", "budget", "spent", "remaining", *renewal))]
    return lines


def _table(rows: Iterable[object], columns: tuple[str, ...]) -> list[str]:
    header = [column.capitalize().replace("_", " ") for column in columns]
    return table(header, [[getattr(row, column) for column in columns] for row in rows])
