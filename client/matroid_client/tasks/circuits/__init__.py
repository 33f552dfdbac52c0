"""The task `circuits`: a basis, its fundamental circuits, and the structure that they show."""

from matroid_client.tasks.circuits.result import CircuitsResult
from matroid_client.tasks.circuits.verify import check_circuits
from matroid_client.tasks.registry import Task

TASKS = [Task(result=CircuitsResult, verify=check_circuits)]
