"""From what the user typed to an oracle, its hint or a server."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from matroid_client.cli.options import Connection
from matroid_client.cli.output import show_notes
from matroid_client.cli.reading import Reading
from matroid_client.errors import InvalidInput
from matroid_client.files import decodings, read_bytes
from matroid_client.hints.hint import Hint
from matroid_client.hints.knowledge import Model
from matroid_client.hints.opening import for_a_definition, is_definition, open_hint, read_hint
from matroid_client.http.address import is_url
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.private import host
from matroid_client.http.server import Server, connect
from matroid_client.http.twice import host_twice
from matroid_common.checks import is_check
from matroid_common.reading import ReadingOptions

# Where `matroid-server serve` and `docker compose up` listen.
LOCAL_SERVER = "http://127.0.0.1:8000"


def open_source(
    source: str,
    reading: Reading,
    connection: Connection,
    *,
    needs_weights: bool,
    key: str | None = None,
) -> HttpOracle:
    """An oracle for a file, a URL or a hosted name.

    Unless the command `needs_weights`, a file whose weights are in doubt is read without them.
    `key` is the API key for a server, if it is not MATROID_API_KEY.
    """
    if is_file(source, connection):
        if os.environ.get("MATROID_SERVER") and not os.path.lexists(source):
            raise InvalidInput(
                f"cannot read {source}: No such file or directory, and the name of a matroid on a "
                "server cannot hold a slash"
            )
        options = _options(reading, needs_weights)
        oracle = host(Path(source), timeout=connection.timeout, **options)
        show_notes(oracle.notes)
        return oracle
    if given := list(reading.given()):
        flag = given[0].replace("_", "-")
        raise InvalidInput(f"--{flag} is for reading a file; give it to 'matroid push' instead")
    return connect(
        source,
        server=connection.server,
        key=key,
        timeout=connection.timeout,
        patience=connection.patience,
        resend=connection.resend,
        concurrency=connection.concurrency,
    )


@contextmanager
def open_twice(
    file: str, first: Reading, second: Reading, connection: Connection, *, needs_weights: bool
) -> Iterator[tuple[HttpOracle, HttpOracle]]:
    """Two readings of one file, with the same elements and labels."""
    if is_check(file):
        with (
            open_source(file, first, connection, needs_weights=needs_weights) as one,
            open_source(file, second, connection, needs_weights=needs_weights) as two,
        ):
            yield one, two
        return
    readings = _options(first, needs_weights), _options(second, needs_weights)
    with host_twice(Path(file), *readings, timeout=connection.timeout) as (one, two):
        show_notes(list(dict.fromkeys([*one.notes, *two.notes])))
        yield one, two


def is_file(source: str, connection: Connection) -> bool:
    """A file wins over a name on MATROID_SERVER, but not over one on an explicit --server."""
    if is_url(source) or connection.server is not None:
        return False
    # Unlike Path's, these take a name that is too long for a file as simply not one.
    exists = os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112
    return exists or os.sep in source or not os.environ.get("MATROID_SERVER")


def _options(reading: Reading, needs_weights: bool) -> ReadingOptions:
    return reading.given() | {"weights_optional": not needs_weights}


def open_server(connection: Connection, url: str | None = None) -> Server:
    return Server(
        url or connection.server or os.environ.get("MATROID_SERVER") or LOCAL_SERVER,
        timeout=connection.timeout,
        patience=connection.patience,
        resend=connection.resend,
    )


HintFile = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Saved circuits, or your own copy of the matroid. It may be partly wrong.",
    ),
]


@contextmanager
def open_hinted(
    source: str, hint: Path | None, reading: Reading, connection: Connection, *, needs_weights: bool
) -> Iterator[tuple[HttpOracle, Hint | None]]:
    """The source's oracle, and the hint matched to it. The reading options apply to a model too."""
    knowledge = None if hint is None else read_hint(hint, **reading.given())
    if isinstance(knowledge, Model):
        reading = _left_for_source(source, reading, connection)
    with (
        open_source(source, reading, connection, needs_weights=needs_weights) as oracle,
        open_hint(knowledge, oracle) as matched,
    ):
        if matched:
            show_notes([matched.note])
        yield oracle, matched


def _left_for_source(source: str, reading: Reading, connection: Connection) -> Reading:
    """The options without those that can only have been meant for the model."""
    if not is_file(source, connection) or is_check(source):
        return Reading()
    if Path(source).is_file() and is_definition(next(decodings(read_bytes(Path(source))))):
        kept: dict[str, Any] = dict(for_a_definition(reading.given()))
        return Reading(**kept)
    return reading
