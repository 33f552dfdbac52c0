"""The commands that manage a server's matroids."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from matroid_client.cli.options import AsJson, Connection, flag
from matroid_client.cli.output import say, show_notes
from matroid_client.cli.reading import Reading
from matroid_client.cli.sources import open_server
from matroid_client.http.address import is_url, split_matroid_url
from matroid_client.http.documents import Description
from matroid_client.text_table import table

Name = Annotated[str, Argument(metavar="NAME", help="A matroid's name, id or URL.")]


def push(
    file: Annotated[Path, Argument(metavar="FILE", help="A graph, table, matrix or definition.")],
    *,
    name: Annotated[str | None, Option(help="By default, the file's stem.")] = None,
    hide_labels: Annotated[bool, flag("hide-labels", "Keep labels from ordinary keys.")] = False,
    as_json: AsJson = False,
    reading: Reading,
    connection: Connection,
) -> None:
    """Host a file on a server.

    Example: matroid push roads.csv --server http://localhost:8000
    """
    options = reading.given()
    options["hide_labels"] = hide_labels
    with open_server(connection) as server:
        description = server.push(file, name, **options)
    show_notes(description.notes)
    _describe(description, as_json)


def list_matroids(*, as_json: AsJson = False, connection: Connection) -> None:
    """List a server's matroids.

    Example: matroid list --server http://localhost:8000
    """
    with open_server(connection) as server:
        descriptions = server.list()
    if as_json:
        print(json.dumps({"matroids": list(map(_fields, descriptions))}))
    else:
        _print_table(*descriptions)


def show(name: Name, *, as_json: AsJson = False, connection: Connection) -> None:
    """Describe a hosted matroid.

    Example: matroid show http://localhost:8000/matroids/roads
    """
    url, name = _located(name)
    with open_server(connection, url) as server:
        _describe(server.describe(name), as_json)


def delete(name: Name, *, connection: Connection) -> None:
    """Remove a hosted matroid. Its bills stay in the ledger.

    Example: matroid delete http://localhost:8000/matroids/roads
    """
    url, name = _located(name)
    with open_server(connection, url) as server:
        server.delete(name)
    say(f"Deleted {name}")


def _located(name: str) -> tuple[str | None, str]:
    return split_matroid_url(name) if is_url(name) else (None, name)


def _describe(description: Description, as_json: bool) -> None:
    if as_json:
        print(json.dumps(_fields(description)))
    else:
        _print_table(description)


def _print_table(*descriptions: Description) -> None:
    rows = [
        (d.name, d.size, json.dumps(d.cost_function.spec).strip('"'), d.id) for d in descriptions
    ]
    print("\n".join(table(("Name", "Size", "Cost function", "Id"), rows)))


def _fields(description: Description) -> dict[str, object]:
    names = "name", "id", "size", "axioms", "features", "notes"
    fields = {name: getattr(description, name) for name in names}
    return fields | {"cost_function": description.cost_function.spec}
