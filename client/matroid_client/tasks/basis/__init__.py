"""The basis of greatest or least weight."""

from matroid_client.algorithms.weights import total
from matroid_client.oracle.protocol import Oracle
from matroid_client.tasks.basis.choosing import able_to_run
from matroid_client.tasks.basis.result import BasisResult, RankResult
from matroid_client.tasks.basis.solve import max_weight_basis, rank
from matroid_client.tasks.basis.verify import check_basis, check_rank
from matroid_client.tasks.task import Contest, Task, are_elements


def _weight(returned: object, oracle: Oracle) -> float | None:
    if isinstance(returned, BasisResult):
        return returned.weight
    if isinstance(returned, RankResult):
        return returned.rank
    if are_elements(returned, oracle):
        weights = oracle.weights
        return total([weights[element] for element in returned]) if weights else len(returned)
    return None


BASIS = Task(
    result=BasisResult,
    verify=check_basis,
    verify_options=("weights", "hint"),
    contest=Contest(
        measure="weight",
        algorithms=able_to_run,
        solve=max_weight_basis,
        options=("circumference", "minimize", "weights"),
        answer=_weight,
    ),
)


def _rank(returned: object, oracle: Oracle) -> int | None:
    if isinstance(returned, BasisResult | RankResult):
        return returned.rank
    return len(returned) if are_elements(returned, oracle) else None


RANK = Task(
    result=RankResult,
    verify=check_rank,
    verify_options=("hint",),
    contest=Contest(
        measure="rank", algorithms=able_to_run, solve=rank, options=("circumference",), answer=_rank
    ),
)

TASKS = [BASIS, RANK]
