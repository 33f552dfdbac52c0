"""`matroid query`."""

import json
import re
from dataclasses import asdict
from typing import Annotated

from typer import Argument

from matroid_client.cli.options import (
    AsJson,
    Connection,
    Source,
)
from matroid_client.cli.reading import Reading
from matroid_client.cli.sources import open_source
from matroid_client.errors import InvalidInput
from matroid_client.formats.result_json import VERSION
from matroid_client.text import quoted


def query(
    matroid: Source,
    numbers: Annotated[
        list[str] | None, Argument(metavar="NUMBER...", help="Elements, numbered from 0.")
    ] = None,
    *,
    as_json: AsJson = False,
    reading: Reading,
    connection: Connection,
) -> None:
    """Ask whether one set is independent."""
    for word in numbers or ():
        if not re.fullmatch(r"-?[0-9]{1,100}", word):
            kind = "option" if word.startswith("--") else "integer"
            raise InvalidInput(f"{quoted(word)} is not an {kind}; elements are numbered from 0")
    elements = list(map(int, numbers or ()))
    with open_source(matroid, reading, connection, needs_weights=False) as oracle:
        oracle.algorithm = "query"
        independent = oracle.is_independent(elements)
    if as_json:
        common = {"version": VERSION, "task": "query", "matroid": oracle.id, "exact": True}
        own = {"elements": elements, "independent": independent}
        print(json.dumps(common | {"bill": asdict(oracle.bill)} | own))
    else:
        print(f"{'Independent' if independent else 'Dependent'}\nBill: {oracle.bill.cost:,}")
