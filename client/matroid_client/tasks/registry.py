"""The tasks. The command line, `verify`, `compare` and `load` find them here."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from matroid_client.tasks.task import Task

FOLDERS = (
    "basis",
    "partition",
    "circuits",
    "intersection",
    "packing",
    "selection",
    "audit",
)


@cache
def tasks() -> Mapping[str, Task[Any]]:
    """Each task by its name. They are imported late, so that a task may itself use the registry."""
    folders = (import_module(f"{__package__}.{folder}") for folder in FOLDERS)
    return {task.name: task for folder in folders for task in folder.TASKS}
