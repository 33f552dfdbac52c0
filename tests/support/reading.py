"""Reading a file in this process, and following the advice in a refusal."""

import json
import re

import pytest

from matroid_server.errors import InputError
from matroid_server.readers import ReadOptions, read

_SWITCHES = ("skip-incomplete", "unweighted", "fill-down", "simple")


def reading(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read(content, ReadOptions(**options))


def stored(content, **options):
    """The definition as JSON values."""
    return json.loads(reading(content, **options).definition.canonical())


def notes(content, **options):
    return " ".join(reading(content, **options).notes)


def edges_in(content, filename=None, **options):
    """Each edge's ends as text, and its weight or None."""
    definition = stored(content, filename=filename, **options)
    weights = definition.get("weights") or [None] * len(definition["edges"])
    return [(str(u), str(v), w) for (u, v), w in zip(definition["edges"], weights, strict=True)]


def refusal(content, **options):
    with pytest.raises(InputError) as refused:
        reading(content, **options)
    return str(refused.value)


def advised(message, advice):
    """The options that `advice` types, which must be word for word in the message."""
    assert advice in message
    options = {}
    for name, value in re.findall(r"--([\w-]+)(?: (?!--)(\S+))?", advice):
        options[name] = "" if name in _SWITCHES else value.replace("'", "")
    return ReadOptions.parse(options).model_dump(exclude_defaults=True)
