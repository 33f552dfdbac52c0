"""Options that commands share, declared once as a dataclass, and help that shows them in groups."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any, Literal, get_args, get_origin

import typer
from typer.core import TyperCommand

TASK, SPENDING, OUTPUT, READING, CONNECTION = SECTIONS = (
    "The task",
    "Spending",
    "Output",
    "Reading a file",
    "Connection",
)
# An option's section follows from its name or from its dataclass. All others say what the task is.
_SECTION_OF = {
    **dict.fromkeys(["Spending", "algorithm", "circumference", "hint", "seed", "budget"], SPENDING),
    **dict.fromkeys(["Output", "as_json", "output", "plot"], OUTPUT),
    **dict.fromkeys(["Reading", "weights_decimal"], READING),
    "Connection": CONNECTION,
}
# Longer flags stand on a line of their own.
_FLAG_WIDTH = 24
# Lines break at plain hyphens, which would cut flags and names in two, but not at this one.
_HYPHEN = "\N{NON-BREAKING HYPHEN}"


def add_command(app: typer.Typer, name: str, command: Callable[..., None], **settings: Any) -> None:
    """Show Typer the fields of each dataclass parameter, and hand the command the dataclasses."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if dataclasses.is_dataclass(p.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}
    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name in own
        for parameter in fields.get(name, {name: own[name]}).values()
    ]
    sections = {
        field: _SECTION_OF[base.__name__]
        for name, group in groups.items()
        for base in group.__mro__
        if base.__name__ in _SECTION_OF
        for field in fields[name]
    } | _SECTION_OF

    @functools.wraps(command)
    def call(**values: Any) -> None:
        built = {
            name: group(**{field: values.pop(field) for field in fields[name]})
            for name, group in groups.items()
        }
        command(**values, **built)

    class Command(TyperCommand):
        def format_options(self, ctx: Any, formatter: Any) -> None:
            for section in SECTIONS:
                shown = [p for p in self.params if sections.get(p.name or "", TASK) == section]
                if rows := [
                    _row(p, call.__annotations__[p.name])
                    for p in shown
                    if not getattr(p, "hidden", False)
                ]:
                    with formatter.section(section):
                        unbroken = [(flag, text.replace("-", _HYPHEN)) for flag, text in rows]
                        formatter.write_dl(unbroken, col_max=_FLAG_WIDTH)
            formatter.buffer[:] = [text.replace(_HYPHEN, "-") for text in formatter.buffer]

    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    # The mark \b keeps an example from being wrapped, so that it can be copied.
    text = (inspect.getdoc(command) or "").replace("\nExample: ", "\n\b\nExample: ")
    app.command(name, cls=Command, help=text, context_settings=settings)(call)


def _row(parameter: Any, annotation: Any) -> tuple[str, str]:
    """A flag with its value, and its help with its choices and its default."""
    choices = _choices(annotation)
    value = parameter.metavar or ("NAME" if choices else "VALUE")
    text = f"One of {', '.join(map(str, choices))}. {parameter.help}" if choices else parameter.help
    if parameter.param_type_name == "argument":
        return value, text or ""
    if parameter.is_flag:
        return parameter.opts[0], text or ""
    if default := parameter.default:
        text += f" The default is {f'{default:g}' if isinstance(default, float) else default}."
    return f"{parameter.opts[0]} {value}", text or ""


def _choices(annotation: Any) -> list[object]:
    """The values of any `Literal` within an annotation."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]
