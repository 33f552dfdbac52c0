"""The task `intersect`, as the registry sees it."""

from matroid_client.tasks.intersection.result import IntersectionResult
from matroid_client.tasks.intersection.verify import check_intersection
from matroid_client.tasks.task import Task

TASK = Task(result=IntersectionResult, verify=check_intersection, verify_options=("weights",))
