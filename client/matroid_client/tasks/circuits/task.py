"""The task `circuits`, as the registry sees it."""

from matroid_client.tasks.circuits.result import CircuitsResult
from matroid_client.tasks.circuits.verify import check_circuits
from matroid_client.tasks.task import Task

TASK = Task(result=CircuitsResult, verify=check_circuits)
