"""All that a program may rely on: names, parameters, flags and routes.

After adding to it, pin it with `python -m tests.support.surface > tests/public_surface.txt`.
"""

import dataclasses
import inspect
import tempfile

import httpx
import typer

import matroid_client as mc
from matroid_client.cli.app import app as client_app
from matroid_server.app.cli import app as server_app
from tests.support.servers import running_server

# A program only makes these and hands them to `select`. Their methods are the solver's own.
OBJECTIVES = "Coverage", "FacilityLocation", "Medoids"


def parameters(function):
    """Each by its name, after its place if it may be given by place, and with its default."""
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        name = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "") + p.name
        by_place = p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)
        is_plain = isinstance(p.default, str | int | float | None)
        default = "" if p.default is p.empty else f"={p.default!r}" if is_plain else "=..."
        yield f"{f'{place}:' if by_place else ''}{name}{default}".replace(" ", "_")


def library():
    for name in mc.__all__:
        value = getattr(mc, name)
        if not inspect.isclass(value):
            yield f"{name}()", parameters(value)
            continue
        if name in OBJECTIVES:
            yield f"{name}()", parameters(value)
            continue
        ours = [base for base in value.__mro__ if base.__module__.startswith("matroid_")]
        public = [base for base in ours[1:] if getattr(mc, base.__name__, None) is base]
        members = {member for base in ours for member in vars(base)}
        if dataclasses.is_dataclass(value):
            members |= {field.name for field in dataclasses.fields(value)}
        members = sorted(member for member in members if not member.startswith("_"))
        yield name, [*(f"is:{base.__name__}" for base in public), *members]
        if any("__init__" in vars(base) or "__new__" in vars(base) for base in ours):
            yield f"{name}()", parameters(value)
        for member in members:
            method = getattr(value, member, None)
            if inspect.isroutine(method) and not any(hasattr(base, member) for base in public):
                yield f"{name}.{member}()", parameters(method)


def commands(name, command):
    yield name, sorted(flag for p in command.params for flag in p.opts if flag.startswith("-"))
    for word, inner in sorted(getattr(command, "commands", {}).items()):
        if not inner.hidden:
            yield from commands(f"{name} {word}", inner)


def routes(url):
    for path, operations in sorted(httpx.get(f"{url}/openapi.json").json()["paths"].items()):
        for method, operation in sorted(operations.items()):
            yield (
                f"{method.upper()} {path}",
                sorted(p["name"] for p in operation.get("parameters", ())),
            )


def surface(url):
    """The words that belong to each part of the interface."""
    parts = [
        *library(),
        *commands("matroid", typer.main.get_command(client_app)),
        *commands("matroid-server", typer.main.get_command(server_app)),
        *routes(url),
    ]
    return {part: list(words) for part, words in parts}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, running_server(folder) as server:
        for part, words in surface(server.url).items():
            print(f"{part} | {' '.join(words)}".strip())
