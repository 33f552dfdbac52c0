"""An edge's attributes as Python prints them, such as {'weight': 4}."""

import ast
import re

from matroid_server.readers.formats.format import bad_line

_ATTRIBUTES = re.compile(r"([ \t,;|:])(\{(?:['\"].*)?\})$")
_LONGEST_DICTIONARY = 10_000
NUMPY_VALUE = re.compile(r"np\.\w+\(([^()]*)\)")
_ONE_NUMBER = re.compile(r"\{'(\w+)': ([-+.\de]+)\}")
_NOT_FINITE = re.compile(r"(?<=: )(-?inf|nan)(?=[,}])")


def find_attributes(line: str) -> re.Match[str] | None:
    """The delimiter before a dictionary that ends a trimmed line, and the dictionary."""
    if not line.endswith("}"):
        return None
    return _ATTRIBUTES.search(line, max(0, len(line) - _LONGEST_DICTIONARY))


def attributes_in(line: int, text: str) -> list[tuple[str, str]]:
    if text == "{}":
        return []
    if found := _ONE_NUMBER.fullmatch(text):
        return [(found[1], found[2])]
    try:
        value = ast.literal_eval(_NOT_FINITE.sub(r"'\1'", NUMPY_VALUE.sub(r"\1", text)))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        value = None
    if not isinstance(value, dict):
        raise bad_line(line, text, "a dictionary of plain values")
    return [(str(name), str(cell)) for name, cell in value.items()]
