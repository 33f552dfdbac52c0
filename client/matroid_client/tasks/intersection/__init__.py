"""Weighted matroid intersection: the best set that is independent in two matroids."""

from matroid_client.tasks.intersection.assignment import AssignmentResult, check_assignment
from matroid_client.tasks.intersection.result import IntersectionResult
from matroid_client.tasks.intersection.verify import check_intersection
from matroid_client.tasks.registry import Task

TASKS = [
    Task(result=IntersectionResult, verify=check_intersection, verify_options=("weights",)),
    Task(result=AssignmentResult, verify=check_assignment),
]
