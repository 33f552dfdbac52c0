"""The tasks. The command line, `verify`, `compare` and `load` find them here."""

from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any

from matroid_client.tasks.task import Task

FOLDERS = (
    "basis",
    "rank",
    "partition",
    "circuits",
    "intersection",
    "packing",
)


@cache
def tasks() -> Mapping[str, Task[Any]]:
    """Each task by its name. They are imported late, so that a task may itself use the registry."""
    found = (import_module(f"{__package__}.{folder}.task").TASK for folder in FOLDERS)
    return {task.name: task for task in found}


def commands() -> Mapping[str, Callable[..., None]]:
    """Each task's command by its name. Only the command line imports these."""
    modules = (import_module(f"{__package__}.{folder}.command") for folder in FOLDERS)
    return {name: module.command for name, module in zip(tasks(), modules, strict=True)}
