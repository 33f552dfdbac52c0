"""From an algorithm's name and options to its queries, for both `basis` and `rank`."""

import logging
from collections.abc import Mapping, Sequence

from matroid_client.algorithms.asking import Asking, seeded
from matroid_client.algorithms.basis import ALGORITHMS
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.arguments import checked_choice, whole_number
from matroid_client.errors import InvalidInput
from matroid_client.hints.basis import REVISION, hinted_basis
from matroid_client.hints.checker import Checker
from matroid_client.oracle.costs import CostFunction
from matroid_client.running.resume.job import Method

log = logging.getLogger("matroid_client")


def start(
    name: str,
    state: BasisState,
    price: CostFunction,
    *,
    weights: Sequence[float] | None,
    circumference: int | None,
    seed: int,
    hinting: Checker | None = None,
) -> tuple[Asking[None], Method]:
    """The chosen algorithm, and all that its queries depend on."""
    algorithm = checked_choice("algorithm", name, ALGORITHMS)
    seed = whole_number("seed", seed, 0)
    if circumference is not None:
        circumference = whole_number("circumference", circumference, 1)
    settings: dict[str, object] = {"seed": seed}
    if algorithm.needs_circumference:
        if circumference is None:
            raise InvalidInput(
                f"the {name} algorithm needs a circumference (--circumference), "
                "the size of the largest circuit"
            )
        settings["circumference"] = circumference
    elif circumference is not None:
        log.warning(
            "the %s algorithm ignores the circumference; only bounded-circumference uses it", name
        )
    setting = Setting(
        price=price, random=seeded(seed), weights=weights, circumference=circumference
    )
    if hinting is None:
        return algorithm.run(state, setting), Method(name, algorithm.revision, settings)
    settings |= {"hint": hinting.hint.fingerprint, "hint revision": REVISION}
    asking = hinted_basis(state, setting, hinting, algorithm.run, is_auto=name == "auto")
    return asking, Method(name, algorithm.revision, settings)


def able_to_run(options: Mapping[str, object]) -> dict[str, Mapping[str, object]]:
    """Each algorithm that has what it needs, with those of the options that it uses."""
    plain = {name: value for name, value in options.items() if name != "circumference"}
    return {
        name: options if algorithm.needs_circumference else plain
        for name, algorithm in ALGORITHMS.items()
        if "circumference" in options or not algorithm.needs_circumference
    }
