"""The task `basis`, as the registry sees it."""

from matroid_client.oracle.protocol import Oracle
from matroid_client.tasks.basis.choosing import able_to_run
from matroid_client.tasks.basis.result import BasisResult
from matroid_client.tasks.basis.solve import max_weight_basis
from matroid_client.tasks.basis.verify import check_basis
from matroid_client.tasks.rank.result import RankResult
from matroid_client.tasks.task import Contest, Task, are_elements
from matroid_client.tasks.weights import total


def _weight(returned: object, oracle: Oracle) -> float | None:
    if isinstance(returned, BasisResult):
        return returned.weight
    if isinstance(returned, RankResult):
        return returned.rank
    if are_elements(returned, oracle):
        weights = oracle.weights
        return total([weights[element] for element in returned]) if weights else len(returned)
    return None


TASK = Task(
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
