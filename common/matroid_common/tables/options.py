"""The reading options of one file, checked and in their usual spelling."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model, field_validator

from matroid_common.reading import COLUMN, OPTIONS, Option
from matroid_common.tables.errors import bad_option
from matroid_common.text import quoted

# A client adds these to its user's options.
_PARAMETERS = OPTIONS | {
    "filename": Option("The file's name, as a clue to its format."),
    "alongside": Option(
        "The options of another reading of this file, as a query string. Both readings then have "
        "the same rows and labels."
    ),
}
_COUNT = Annotated[int, Field(ge=0, le=10**18)]
# Where a value is more than any switch, count or text. Each of these is None unless it is given.
_NARROWER: dict[str, Any] = {
    "hide_labels": bool,
    "capacity": _COUNT,
    "footer": _COUNT,
    "date_order": Literal["dmy", "mdy", "ymd"],
    "decimal": Literal[".", ","],
    "row_names": Literal["yes", "no"],
    "totals": Literal["skip", "keep"],
    "comments": Annotated[str, Field(max_length=8)],
}
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
_DECIMALS = {"point": ".", "dot": ".", "period": ".", "comma": ","}
_COORDINATE = re.compile(r"(?:(lat|lon)\s*=\s*)?(.*)", re.IGNORECASE | re.DOTALL)
_ANSWERS = {"true": "yes", "false": "no", "none": "no", "0": "no"}

if TYPE_CHECKING:  # A type checker cannot see fields that are made at run time.

    class _Fields(BaseModel):
        def __getattr__(self, name: str) -> Any: ...

else:
    _Fields = create_model(
        "_Fields",
        __config__=ConfigDict(frozen=True, extra="forbid", defer_build=True),
        **{
            name: (
                _NARROWER[name] | None if name in _NARROWER else option.kind,
                Field(None if name in _NARROWER else option.default, description=option.help),
            )
            for name, option in _PARAMETERS.items()
        },
    )


class ReadOptions(_Fields):
    """Has a field for each of `ReadingOptions`, and also `filename` and `alongside`."""

    DECIMAL_FLAG: ClassVar[str] = "--decimal"
    """What messages call the option `decimal`."""
    ENCODING_ADVICE: ClassVar[str] = "name one with --encoding"

    @classmethod
    def parse(cls, parameters: Mapping[str, object]) -> Self:
        """Names may be spelled with dashes, and a switch may be given bare, as in `?simple`."""
        values: dict[str, object] = {}
        for name, value in parameters.items():
            name = name.replace("-", "_")
            if name not in _PARAMETERS:
                raise bad_option(f"there is no option {quoted(name)}; use {', '.join(_PARAMETERS)}")
            is_switch = _PARAMETERS[name].kind is bool
            values[name] = True if is_switch and value == "" else value
        try:
            return cls.model_validate(values)
        except ValidationError as invalid:
            error = invalid.errors()[0]
            flag, given = str(error["loc"][0]).replace("_", "-"), quoted(str(error["input"]))
            reason = error["msg"].removeprefix("Value error, ")
            raise bad_option(f"--{flag} cannot be {given}: {reason}") from None

    def column_names(self) -> list[str]:
        """The columns that the options ask for. A row that has them is the header."""
        asked = (getattr(self, name) for name, option in OPTIONS.items() if option.value == COLUMN)
        return [*filter(None, asked), *(column for _, column in self.coordinates())]

    def coordinates(self) -> list[tuple[str, str]]:
        """Each column of `points`, after its axis if that is given as in lat=2,lon=3."""
        found = (_COORDINATE.findall(part.strip())[0] for part in (self.points or "").split(","))
        return [(axis.lower(), column) for axis, column in found if column]

    def gives(self, option: str) -> bool:
        value = getattr(self, option)
        return value is not None and value is not False

    @field_validator("format", "family", "field", "date_order", "totals", "comments", mode="before")
    @classmethod
    def _lower_case(cls, value: object) -> object:
        return str(value).strip().lower() or None if isinstance(value, str | int) else value

    @field_validator("points", "no_link", mode="before")
    @classmethod
    def _as_text(cls, value: object) -> object:
        """Python's lists and numbers, which a client may have written as JSON."""
        if isinstance(value, str) and value.startswith("["):
            with suppress(ValueError, RecursionError):
                value = json.loads(value)
        if isinstance(value, list | tuple):
            return ",".join(map(str, value))
        return None if value is None else str(value).strip()

    @field_validator("decimal", mode="before")
    @classmethod
    def _decimal(cls, value: object) -> object:
        return _DECIMALS.get(value.lower(), value) if isinstance(value, str) else value

    @field_validator("header", "row_names", mode="before")
    @classmethod
    def _answer(cls, value: object) -> object:
        return _ANSWERS.get(value.lower(), value.lower()) if isinstance(value, str) else value

    @field_validator("delimiter")
    @classmethod
    def _delimiter(cls, value: str | None) -> str | None:
        if value is not None:
            value = _DELIMITERS.get(value.lower(), value)
            if len(value) != 1 or value in '"\r\n\0':
                raise ValueError("expected one character, 'tab' or 'space'")
        return value

    @field_validator("header")
    @classmethod
    def _header(cls, value: str | None) -> str | None:
        if value is not None and not re.fullmatch("yes|no|[1-9][0-9]{0,8}", value):
            raise ValueError("expected 'yes', 'no' or the number of a row")
        return value
