"""The fewest independent sets that cover every element."""

from matroid_client.tasks.partition.result import PartitionResult
from matroid_client.tasks.partition.verify import check_partition
from matroid_client.tasks.registry import Task

TASKS = [Task(result=PartitionResult, verify=check_partition, verify_options=("hint",))]
