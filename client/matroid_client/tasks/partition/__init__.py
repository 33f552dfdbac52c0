"""The fewest independent sets that cover every element."""

from collections.abc import Iterable

from matroid_client.oracle.protocol import Oracle
from matroid_client.tasks.partition.algorithms import ALGORITHMS
from matroid_client.tasks.partition.result import PartitionResult
from matroid_client.tasks.partition.solve import partition
from matroid_client.tasks.partition.verify import check_partition
from matroid_client.tasks.task import Contest, Task


def _parts(returned: object, oracle: Oracle) -> int | None:
    if isinstance(returned, PartitionResult):
        return returned.size
    if isinstance(returned, tuple) and all(isinstance(part, Iterable) for part in returned):
        return len(returned)
    return None


TASKS = [
    Task(
        result=PartitionResult,
        verify=check_partition,
        verify_options=("hint",),
        contest=Contest(
            measure="parts",
            algorithms=lambda options: dict.fromkeys(ALGORITHMS, options),
            solve=partition,
            answer=_parts,
        ),
    )
]
