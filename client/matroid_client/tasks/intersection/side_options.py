"""`--first KEY=VALUE` and `--second KEY=VALUE`: options for one of two sources."""

import os
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, get_args, get_type_hints

from typer import Option

from matroid_client.cli.options import Connection
from matroid_client.cli.reading import Reading
from matroid_client.errors import InvalidInput
from matroid_client.text import quoted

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
            help="For the first matroid alone: a reading option such as group=worker, hint=FILE "
            "or server=URL. It may be repeated.",
        ),
    ] = None
    second: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="The same for the second matroid.")
    ] = None

    def settings(self, connection: Connection) -> tuple[SideSettings, SideSettings]:
        return (
            _settings("first", self.first or [], connection),
            _settings("second", self.second or [], connection),
        )


def _settings(side: str, options: list[str], connection: Connection) -> SideSettings:
    types = get_type_hints(Reading) | {"hint": str, "server": str}
    given: dict[str, Any] = {}
    for option in options:
        name, equals, text = option.partition("=")
        field = name.strip().lstrip("-").replace("-", "_")
        if field not in types:
            raise InvalidInput(_unknown(side, name))
        if field in given:
            raise InvalidInput(f"--{side} gives {name} twice")
        if types[field] is not bool and not text:
            raise InvalidInput(f"--{side} {name} needs a value, as in --{side} {name}=VALUE")
        given[field] = _value(f"--{side} {name}", text if equals else "yes", types[field])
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
    known = [*(field.name.replace("_", "-") for field in fields(Reading)), "hint", "server"]
    close = get_close_matches(name, known, 1)
    advice = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
    return f"--{side} takes KEY=VALUE, and {quoted(name)} is not a key; {advice}"
