"""The options that say how to read a user's files."""

from dataclasses import asdict, dataclass, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

from typer import Option

from matroid_client.formats.weights import read_weights
from matroid_client.oracle.protocol import Oracle
from matroid_common.reading import OPTIONS, ReadingOptions
from matroid_common.reading import Option as Declared


def _flag(name: str, option: Declared) -> tuple[str, Any, Any]:
    least = 0 if option.kind == int | None else None
    spelling = f"--{name.replace('_', '-')}"
    shown = Option(spelling, help=option.help, metavar=option.value, min=least)
    return name, Annotated[option.kind, shown], option.default


if TYPE_CHECKING:  # A type checker cannot see fields that are made at run time.

    class _Flags:
        def __init__(self, **options: object) -> None: ...
        def __getattr__(self, name: str) -> Any: ...

else:
    _FIELDS = [_flag(name, option) for name, option in OPTIONS.items() if option.is_flag]
    _Flags = make_dataclass("_Flags", _FIELDS, frozen=True)


@dataclass(frozen=True, init=False)
class Reading(_Flags):
    """Has a field for each of `ReadingOptions` that is a flag."""

    def given(self) -> ReadingOptions:
        options = {k: v for k, v in asdict(self).items() if v is not None and v is not False}
        return cast(ReadingOptions, options)


@dataclass(frozen=True)
class Weights:
    weights_file: Annotated[
        Path | None,
        Option(metavar="FILE", help="One weight a line, or a table of labels and weights."),
    ] = None
    weights_decimal: Annotated[
        Literal["point", "comma"] | None, Option(help="The decimal mark in that file.")
    ] = None

    def read(self, oracle: Oracle) -> list[float] | None:
        if self.weights_file is None:
            return None
        return read_weights(self.weights_file, oracle.labels, decimal=self.weights_decimal)
