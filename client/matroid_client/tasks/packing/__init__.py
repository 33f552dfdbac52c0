"""The most bases that have no element in common."""

from matroid_client.tasks.packing.result import PackingResult
from matroid_client.tasks.packing.verify import check_packing
from matroid_client.tasks.registry import Task

TASKS = [Task(result=PackingResult, verify=check_packing)]
