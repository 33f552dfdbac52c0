"""`matroid usage`: a server's ledger."""

import json
from dataclasses import asdict, astuple

from matroid_client.cli.options import AsJson, Connection
from matroid_client.cli.sources import open_server
from matroid_client.text_table import table


def command(*, as_json: AsJson = False, connection: Connection) -> None:
    """Show exact totals by key, matroid and algorithm."""
    with open_server(connection) as server:
        ledger = server.usage()
    if as_json:
        print(json.dumps(asdict(ledger)))
        return
    header = "Key", "Matroid", "Algorithm", "Cost", "Queries", "Elements", "Requests"
    lines = table(header, list(map(astuple, ledger.usage)))
    lines += ["", f"Total cost: {sum(line.cost for line in ledger.usage):,}"]
    if ledger.budgets:
        budgets = list(map(astuple, ledger.budgets))
        lines += ["", *table(("Key", "Budget", "Spent", "Remaining"), budgets)]
    print("\n".join(lines))
