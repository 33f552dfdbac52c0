"""The task `rank`, as the registry sees it."""

from matroid_client.oracle.protocol import Oracle
from matroid_client.tasks.basis.choosing import able_to_run
from matroid_client.tasks.basis.result import BasisResult
from matroid_client.tasks.rank.result import RankResult
from matroid_client.tasks.rank.solve import rank
from matroid_client.tasks.rank.verify import check_rank
from matroid_client.tasks.task import Contest, Task, are_elements


def _rank(returned: object, oracle: Oracle) -> int | None:
    if isinstance(returned, BasisResult | RankResult):
        return returned.rank
    return len(returned) if are_elements(returned, oracle) else None


TASK = Task(
    result=RankResult,
    verify=check_rank,
    verify_options=("hint",),
    contest=Contest(
        measure="rank", algorithms=able_to_run, solve=rank, options=("circumference",), answer=_rank
    ),
)
