"""`--first KEY=VALUE` and `--second KEY=VALUE`: options for one of two sources."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, cast, get_args

from typer import Option

from matroid_client.cli.options import Connection
from matroid_client.cli.output import show_notes
from matroid_client.cli.reading import Reading
from matroid_client.cli.sources import is_file, open_source, open_twice
from matroid_client.errors import InvalidInput
from matroid_client.files import decodings, read_bytes, same_file
from matroid_client.hints.hint import Hint
from matroid_client.hints.opening import is_definition, open_hint, read_hint
from matroid_client.http.address import is_url
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.twice import Sides, host_assignment
from matroid_common.checks import is_check
from matroid_common.reading import OPTIONS
from matroid_common.text import quoted

_KINDS = {name: option.kind for name, option in OPTIONS.items() if option.is_flag}
_KINDS |= {"hint": str, "server": str}
_SWITCH = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@dataclass(frozen=True)
class SideSettings:
    """How to open one of the two sources. `own` has the reading options given for it alone."""

    own: dict[str, Any]
    connection: Connection
    hint: Path | None
    key: str | None

    def reading(self, shared: Reading) -> Reading:
        """Its own options, and the shared ones that they do not replace."""
        return replace(shared, **self.own)


@dataclass(frozen=True)
class SideOptions:
    first: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=VALUE",
            help="For the first side alone: a reading option such as group=worker or capacity=2, "
            "or for intersect hint=FILE or server=URL. It may be repeated.",
        ),
    ] = None
    second: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="The same for the second side.")
    ] = None

    def settings(self, connection: Connection) -> tuple[SideSettings, SideSettings]:
        return (
            _settings("first", self.first or [], connection),
            _settings("second", self.second or [], connection),
        )


def _settings(side: str, options: list[str], connection: Connection) -> SideSettings:
    given: dict[str, Any] = {}
    for option in options:
        name, equals, text = option.partition("=")
        key = name.strip().lstrip("-").replace("-", "_")
        if key not in _KINDS:
            raise InvalidInput(_unknown(side, name))
        if key in given:
            raise InvalidInput(f"--{side} gives {name} twice")
        if _KINDS[key] is not bool and not text:
            raise InvalidInput(f"--{side} {name} needs a value, as in --{side} {name}=VALUE")
        given[key] = _value(f"--{side} {name}", text if equals else "yes", _KINDS[key])
    hint, server = given.pop("hint", None), given.pop("server", connection.server)
    return SideSettings(
        own=given,
        connection=replace(connection, server=server),
        hint=None if hint is None else Path(os.path.expanduser(hint)),  # noqa: PTH111
        key=os.environ.get(f"MATROID_{side.upper()}_API_KEY"),
    )


def _value(option: str, text: str, kind: object) -> object:
    if kind is bool:
        if text.lower() not in _SWITCH:
            raise InvalidInput(f"{option} must be yes or no, not {quoted(text)}")
        return _SWITCH[text.lower()]
    if int not in get_args(kind):
        return text
    if not (text.isascii() and text.strip().isdigit() and len(text) < 100):
        raise InvalidInput(f"{option} must be a whole number, 0 or more, not {quoted(text)}")
    return int(text)


def _unknown(side: str, name: str) -> str:
    if name.lower().endswith("key"):
        return f"a key does not belong on a command line; set MATROID_{side.upper()}_API_KEY"
    known = [key.replace("_", "-") for key in _KINDS]
    close = get_close_matches(name, known, 1)
    advice = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
    return f"--{side} takes KEY=VALUE, and {quoted(name)} is not a key; {advice}"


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
        is_one_file = all(files) and (second is None or same_file(Path(first), Path(second)))
        if is_one_file and not is_check(first):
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


@contextmanager
def open_assignment(file: str, sides: Sequence[SideSettings], shared: Reading) -> Iterator[Sides]:
    """The two oracles of the assignment in a file."""
    if is_url(file) or any(side.connection.server or side.hint for side in sides):
        raise InvalidInput(
            "an assignment is read from a file and takes no server or hint; for hosted matroids, "
            "use 'matroid intersect'"
        )
    first, second = (cast(Any, side.reading(shared).given()) for side in sides)
    timeout = sides[0].connection.timeout
    with host_assignment(Path(file), first=first, second=second, timeout=timeout) as hosted:
        show_notes(hosted.first.notes)
        yield hosted


def _for_sources(
    sources: Sequence[str], files: Sequence[bool], sides: Sequence[SideSettings], shared: Reading
) -> list[Reading]:
    """Each source's options, without those that can only be meant for a hint or the other source.

    A hosted matroid or a definition refuses options about columns, so a stray one is reported.
    """
    tables = [
        file and not (is_check(s) or _is_definition(s))
        for s, file in zip(sources, files, strict=True)
    ]
    readings = []
    for source, side, file, table in zip(sources, sides, files, tables, strict=True):
        reading = side.reading(shared)
        if not table and (any(tables) or any(each.hint for each in sides)):
            cost_function = reading.cost_function if file else None
            general = Reading(unweighted=reading.unweighted, cost_function=cost_function)
            general = Reading() if is_check(source) else general
            reading = general if side.hint else side.reading(general)
        readings.append(reading)
    return readings


def _is_definition(file: str) -> bool:
    """A pipe is not looked into, as it can be read only once."""
    return Path(file).is_file() and is_definition(next(decodings(read_bytes(Path(file)))))


def _have_different_weights(first: HttpOracle, second: HttpOracle) -> bool:
    return bool(first.weights and second.weights and first.weights != second.weights)
