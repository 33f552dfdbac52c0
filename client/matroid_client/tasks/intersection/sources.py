"""From what the user typed to two oracles on one ground set, each with its hint."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from matroid_client.cli.output import show_notes
from matroid_client.cli.reading import Reading
from matroid_client.cli.sources import is_file, open_source, open_twice
from matroid_client.errors import InvalidInput
from matroid_client.formats.decoding import decodings
from matroid_client.formats.files import read_bytes, same_file
from matroid_client.hints.hint import Hint
from matroid_client.hints.opening import is_definition, open_hint, read_hint
from matroid_client.http.oracle import HttpOracle
from matroid_client.tasks.intersection.side_options import SideSettings


@contextmanager
def open_pair(
    first: str,
    second: str | None,
    sides: Sequence[SideSettings],
    shared: Reading,
    *,
    needs_weights: bool,
) -> Iterator[tuple[list[HttpOracle], list[Hint | None]]]:
    """The two oracles and their hints. With no `second`, the one file is read twice."""
    sources = first, first if second is None else second
    files = [is_file(source, side.connection) for source, side in zip(sources, sides, strict=True)]
    if second is None and not all(files):
        raise InvalidInput("only a file can be read twice; name the second matroid as well")
    one, two = readings = [side.reading(shared) for side in sides]
    known = [
        None if side.hint is None else read_hint(side.hint, **reading.given())
        for side, reading in zip(sides, readings, strict=True)
    ]
    with ExitStack() as stack:
        if all(files) and (second is None or same_file(Path(first), Path(second))):
            twice = open_twice(first, one, two, sides[0].connection, needs_weights=needs_weights)
            oracles = list(stack.enter_context(twice))
            if one == two:
                show_notes(["Both readings are the same; --first and --second make them differ."])
        else:
            oracles = []
            for source, side, reading in zip(
                sources, sides, _for_sources(sources, files, sides, shared), strict=True
            ):
                needed = needs_weights and not (oracles and oracles[0].weights)
                opened = open_source(
                    source, reading, side.connection, needs_weights=needed, key=side.key
                )
                oracles.append(stack.enter_context(opened))
            if any(reading.skip_incomplete or reading.simple for reading in readings):
                show_notes(["Each source leaves out its own rows; check that they are the same."])
        if needs_weights and _have_different_weights(*oracles):
            show_notes(["The two matroids have different weights, and the first's are used."])
        hints = [stack.enter_context(open_hint(*pair)) for pair in zip(known, oracles, strict=True)]
        show_notes([hint.note for hint in hints if hint])
        yield oracles, hints


def _for_sources(
    sources: Sequence[str], files: Sequence[bool], sides: Sequence[SideSettings], shared: Reading
) -> list[Reading]:
    """Each source's options, without those that can only be meant for a hint or the other source.

    A hosted matroid or a definition refuses options about columns, so a stray one is reported.
    """
    tables = [file and not _is_definition(s) for s, file in zip(sources, files, strict=True)]
    readings = []
    for side, file, table in zip(sides, files, tables, strict=True):
        reading = side.reading(shared)
        if not table and (any(tables) or any(each.hint for each in sides)):
            cost_function = reading.cost_function if file else None
            general = Reading(unweighted=reading.unweighted, cost_function=cost_function)
            reading = general if side.hint else side.reading(general)
        readings.append(reading)
    return readings


def _is_definition(file: str) -> bool:
    """A pipe is not looked into, as it can be read only once."""
    return Path(file).is_file() and is_definition(next(decodings(read_bytes(Path(file)))))


def _have_different_weights(first: HttpOracle, second: HttpOracle) -> bool:
    return bool(first.weights and second.weights and first.weights != second.weights)
