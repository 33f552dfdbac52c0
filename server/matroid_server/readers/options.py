"""What a user may say about how a file is to be read."""

from collections.abc import Mapping
from typing import Self

from pydantic import Field, ValidationError, field_validator

from matroid_common.tables.options import TableOptions
from matroid_server import limits
from matroid_server.errors import InputError, quoted

_COLUMNS = ("weight_column", "label", "source", "target", "group", "deadline", "start", "end")


class ReadOptions(TableOptions):
    """Each is a query parameter of an upload. A column goes by its name or its number from 1."""

    format: str | None = Field(None, description="The format, if it is not recognised.")
    family: str | None = Field(None, description="The family of matroid to read the file as.")
    simple: bool = Field(False, description="Drop loops, and all but the first of parallel edges.")
    weight_column: str | None = Field(None, description="The column or attribute of weights.")
    unweighted: bool = Field(False, description="Read no weights.")
    label: str | None = Field(None, description="The column or attribute of labels.")
    source: str | None = Field(None, description="The column of each edge's first end.")
    target: str | None = Field(None, description="The column of each edge's second end.")
    group: str | None = Field(None, description="The column of each item's group.")
    capacity: int | None = Field(
        None, ge=0, le=limits.MAX_INTEGER, description="How many items of a group may be chosen."
    )
    deadline: str | None = Field(None, description="The column of each job's last slot or day.")
    first_day: str | None = Field(None, description="The date of slot 1, if deadlines are dates.")
    start: str | None = Field(None, description="The column of each job's first slot or day.")
    end: str | None = Field(None, description="With `start`, the column of its last one.")
    field: str | None = Field(None, description="A matrix's field: `rational` or a prime.")
    skip_incomplete: bool = Field(
        False, description="Leave out rows in which a needed value is missing or unreadable."
    )
    fill_down: bool = Field(
        False, description="Take an empty group, vertex or date to be the one above it."
    )
    cost_function: str | None = Field(
        None, description='`linear`, `constant`, `nlogn`, or JSON such as {"power": 2}.'
    )

    weights_optional: bool = Field(
        False, description="If the weights are in doubt, read none instead of refusing the file."
    )
    alongside: str | None = Field(
        None,
        description="The options of another reading of this file, as a query string. Both "
        "readings then have the same rows and labels.",
    )

    @classmethod
    def parse(cls, parameters: Mapping[str, str]) -> Self:
        """Names may be spelled with dashes, and a switch may be given bare, as in `?simple`."""
        values: dict[str, object] = {}
        for name, value in parameters.items():
            name = name.replace("-", "_")
            field = cls.model_fields.get(name)
            if field is None:
                known = ", ".join(cls.model_fields)
                raise InputError(
                    "invalid-option", f"there is no option {quoted(name)}; use {known}"
                )
            values[name] = value or field.annotation in (bool, bool | None) or value
        try:
            return cls.model_validate(values)
        except ValidationError as invalid:
            error = invalid.errors()[0]
            reason = error["msg"].removeprefix("Value error, ")
            if error["loc"]:
                flag = str(error["loc"][0]).replace("_", "-")
                reason = f"--{flag} cannot be {quoted(str(error['input']))}: {reason}"
            raise InputError("invalid-option", reason) from None

    def column_names(self) -> list[str]:
        return [name for option in _COLUMNS if (name := getattr(self, option))]

    @field_validator("format", "family", "field", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        return str(value).strip().lower() if isinstance(value, str | int) else value
