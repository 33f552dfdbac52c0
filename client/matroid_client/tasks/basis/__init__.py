"""The basis of greatest or least weight, and the rank."""

from matroid_client.tasks.basis.result import BasisResult, RankResult
from matroid_client.tasks.basis.verify import check_basis, check_rank
from matroid_client.tasks.registry import Task

TASKS = [
    Task(result=BasisResult, verify=check_basis, verify_options=("weights", "hint")),
    Task(result=RankResult, verify=check_rank, verify_options=("hint",)),
]
