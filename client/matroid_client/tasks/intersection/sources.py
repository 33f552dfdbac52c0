"""From what the user typed to two oracles on one ground set, each with its hint."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from matroid_client.cli.output import show_notes
from matroid_client.cli.reading import Reading
from matroid_client.cli.sources import is_file, open_source, open_twice
from matroid_client.errors import InvalidInput
from matroid_client.formats.decoding import decodings
from matroid_client.formats.files import read_bytes, same_file
from matroid_client.hints.hint import Hint
from matroid_client.hints.opening import for_a_definition, is_definition, open_hint, read_hint
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.server import connect
from matroid_client.tasks.intersection.side_options import SideSettings


@contextmanager
def open_pair(
    first: str, second: str | None, sides: Sequence[SideSettings], shared: Reading
) -> Iterator[tuple[list[HttpOracle], list[Hint | None]]]:
    """The two oracles and their hints. With no `second`, the one file is read twice."""
    sources = first, second or first
    files = [is_file(source, side.connection) for source, side in zip(sources, sides, strict=True)]
    if second is None and not all(files):
        raise InvalidInput("only a file can be read twice; name the second matroid as well")
    readings = [side.reading(shared) for side in sides]
    known = [
        None if side.hint is None else read_hint(side.hint, **reading.given())
        for side, reading in zip(sides, readings, strict=True)
    ]
    with ExitStack() as stack:
        if all(files) and (second is None or same_file(Path(first), Path(second))):
            if readings[0] == readings[1]:
                show_notes(["both readings are the same; --first and --second make them differ"])
            one, two = readings
            twice = open_twice(first, one, two, sides[0].connection, needs_weights=True)
            oracles = list(stack.enter_context(twice))
        else:
            # The shared options need only suit one of the sources or hints.
            spare = any(map(_has_columns, sources, files)) or any(side.hint for side in sides)
            oracles = [
                stack.enter_context(_open(source, side, shared, shared_is_used=spare))
                for source, side in zip(sources, sides, strict=True)
            ]
        hints = [stack.enter_context(open_hint(*pair)) for pair in zip(known, oracles, strict=True)]
        show_notes([hint.note for hint in hints if hint])
        yield oracles, hints


def _has_columns(source: str, file: bool) -> bool:
    return file and not (
        Path(source).is_file() and is_definition(next(decodings(read_bytes(Path(source)))))
    )


def _open(source: str, side: SideSettings, shared: Reading, *, shared_is_used: bool) -> HttpOracle:
    connection = side.connection
    file = is_file(source, connection)
    reading = side.reading(shared)
    if shared_is_used and not _has_columns(source, file):
        kept: dict[str, Any] = (
            dict(for_a_definition(side.reading(Reading()).given())) if file else {}
        )
        reading = Reading(**kept) if side.hint else side.reading(Reading())
    if file or reading.given():
        return open_source(source, reading, connection, needs_weights=True)
    return connect(
        source,
        server=connection.server,
        key=side.key,
        timeout=connection.timeout,
        patience=connection.patience,
        resend=connection.resend,
        concurrency=connection.concurrency,
    )
