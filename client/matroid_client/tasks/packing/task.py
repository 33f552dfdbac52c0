"""The task `pack`, as the registry sees it."""

from matroid_client.tasks.packing.result import PackingResult
from matroid_client.tasks.packing.verify import check_packing
from matroid_client.tasks.task import Task

TASK = Task(result=PackingResult, verify=check_packing)
