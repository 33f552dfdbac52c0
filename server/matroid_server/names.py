"""The names of matroids and keys, and the ids that no name can be mistaken for."""

import hmac
import re
import unicodedata
from pathlib import Path

from matroid_common.text import quoted
from matroid_server.errors import InputError
from matroid_server.limits import MAX_NAME_LENGTH

ANONYMOUS = "anonymous"
"""The account that an open server bills."""

OTHER = "other"
"""Stands for the values of a label that are past its limit."""

_NAME = re.compile(rf"[^\W_][\w.-]{{0,{MAX_NAME_LENGTH - 1}}}")
_ID = re.compile(r"id:[0-9a-f]{32}")


def is_name(text: str) -> bool:
    return _NAME.fullmatch(text) is not None


def is_id(text: str) -> bool:
    return _ID.fullmatch(text) is not None


def check_name(text: str) -> None:
    if not is_name(text):
        raise invalid_name(text)


def invalid_name(text: str) -> InputError:
    return InputError(
        "invalid-name",
        f"{quoted(text)} is not a valid name: use 1 to {MAX_NAME_LENGTH} letters, digits, "
        "'.', '_' and '-', starting with a letter or digit",
    )


def name_for(file: Path) -> str:
    """The file's stem, made into a valid name. `roads.csv.gz` is `roads`."""
    unzipped = file.with_suffix("") if file.suffix.lower() == ".gz" else file
    stem = re.sub(r"[^\w.-]", "-", unicodedata.normalize("NFC", unzipped.stem))
    return stem.lstrip("._-")[:MAX_NAME_LENGTH] or "matroid"


def id_for(canonical: bytes | memoryview, secret: bytes) -> str:
    """A keyed digest, so that nobody can test a guess of the definition against an id."""
    return "id:" + hmac.digest(secret, canonical, "sha256")[:16].hex()
