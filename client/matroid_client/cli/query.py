"""`matroid query`."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Annotated

from typer import Argument

from matroid_client.cli.options import (
    AsJson,
    Connection,
    Source,
    flag,
)
from matroid_client.cli.reading import Reading
from matroid_client.cli.sources import open_source
from matroid_client.errors import InvalidInput
from matroid_client.formats.result_json import VERSION
from matroid_client.tasks.conflicts import find_circuit
from matroid_client.text_table import table
from matroid_common.text import quoted


def command(
    matroid: Source,
    numbers: Annotated[
        list[str] | None, Argument(metavar="NUMBER...", help="Elements, numbered from 0.")
    ] = None,
    *,
    explain: Annotated[
        bool, flag("explain", "If it is dependent, find a minimal conflict within it.")
    ] = False,
    as_json: AsJson = False,
    reading: Reading,
    connection: Connection,
) -> None:
    """Ask whether one set is independent, and if not, why.

    Example: matroid query roads.csv 0 4 7 --explain
    """
    for word in numbers or ():
        if not re.fullmatch(r"-?[0-9]{1,100}", word):
            kind = "option" if word.startswith("--") else "integer"
            raise InvalidInput(f"{quoted(word)} is not an {kind}; elements are numbered from 0")
    elements = list(map(int, numbers or ()))
    with open_source(matroid, reading, connection, needs_weights=False) as oracle:
        oracle.algorithm = "query"
        if explain:
            labels = oracle.labels  # Fetched first, so that no failure follows the paid answers.
            circuit = find_circuit(oracle, elements)
            independent = circuit is None
        else:
            labels, circuit, independent = (), None, oracle.is_independent(elements)
    if as_json:
        common = {"version": VERSION, "task": "query", "matroid": oracle.id, "exact": True}
        own: dict[str, object] = {"elements": elements, "independent": independent}
        if explain:
            own |= {"circuit": circuit, "circuit_labels": circuit and [labels[e] for e in circuit]}
        print(json.dumps(common | {"bill": asdict(oracle.bill)} | own))
    else:
        print("Independent" if independent else "Dependent")
        if circuit:
            print(*_explanation(circuit, labels), sep="\n")
        print(f"Bill: {oracle.bill.cost:,}")


def _explanation(circuit: Sequence[int], labels: Sequence[str]) -> Iterator[str]:
    if len(circuit) == 1:
        yield "This element is dependent on its own (a loop):"
    else:
        yield f"These {len(circuit):,} elements conflict, and without any one the others do not:"
    yield from table(("Element", "Label"), [(str(e), labels[e]) for e in circuit])
