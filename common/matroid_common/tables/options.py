"""What a user may say about how a table was saved."""

import re
from typing import ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
_DECIMALS = {"point": ".", "dot": ".", "period": ".", "comma": ","}
_ANSWERS = {"true": "yes", "false": "no", "none": "no", "0": "no"}


class TableOptions(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    DECIMAL_FLAG: ClassVar[str] = "--decimal"
    """What messages call the option `decimal`."""
    ENCODING_ADVICE: ClassVar[str] = "name one with --encoding"

    filename: str | None = Field(None, description="The file's name, as a clue to its format.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="The order of day, month and year in dates such as 03/04/2021."
    )
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark in numbers.")
    encoding: str | None = Field(None, description="The text's encoding, such as cp1251.")
    delimiter: str | None = Field(
        None, description="What separates columns: one character, `tab` or `space`."
    )
    comments: str | None = Field(
        None, max_length=8, description="The mark that starts a comment line, or `none`."
    )
    header: str | None = Field(
        None, description="`yes`, `no`, or the number of the row that names the columns."
    )
    row_names: Literal["yes", "no"] | None = Field(
        None, description="Whether the first column only names or numbers the rows."
    )
    footer: int | None = Field(
        None, ge=0, description="How many rows at the end are no part of the table."
    )
    totals: Literal["skip", "keep"] | None = Field(
        None, description="What to do with rows such as Total."
    )
    sheet: str | None = Field(None, description="A workbook's sheet, by name or number from 1.")

    def column_names(self) -> list[str]:
        """The columns that other options ask for. A row that has them is the header."""
        return []

    def gives(self, option: str) -> bool:
        value = getattr(self, option)
        return value is not None and value is not False

    @field_validator("date_order", "totals", "comments", mode="before")
    @classmethod
    def _lower_case(cls, value: object) -> object:
        return value.strip().lower() or None if isinstance(value, str) else value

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
