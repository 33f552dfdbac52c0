"""`--hint`, for the commands that take it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from matroid_client.cli.options import Connection
from matroid_client.cli.output import show_notes
from matroid_client.cli.reading import Reading
from matroid_client.cli.sources import is_file, open_source
from matroid_client.files import decodings, read_bytes
from matroid_client.hints.hint import Hint
from matroid_client.hints.knowledge import Model
from matroid_client.hints.opening import for_a_definition, is_definition, open_hint, read_hint
from matroid_client.http.oracle import HttpOracle
from matroid_common.checks import is_check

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
