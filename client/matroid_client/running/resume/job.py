"""What a resume file says of its job, and whether this run is that job."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from matroid_client.errors import InvalidInput, ResumeMismatch
from matroid_client.oracle.protocol import Oracle, is_digest
from matroid_common.text import printable

log = logging.getLogger("matroid_client")


@dataclass(frozen=True)
class Method:
    """All that decides which queries are asked about a problem. `settings` must be JSON values.

    Raise `revision` whenever the algorithm comes to ask other queries, as with a new constant.
    """

    algorithm: str
    revision: int
    settings: Mapping[str, object]


def described(oracles: Sequence[Oracle]) -> list[dict[str, object]]:
    """What is known of each oracle without asking it anything."""
    if any(oracle.identity == (None, None) for oracle in oracles):
        raise InvalidInput(
            "a resume file must know its matroid again, so give the FunctionOracle an id"
        )
    return [
        {
            "size": oracle.size,
            "matroid": oracle.identity.id,
            "cost function": oracle.cost_function.spec,
            "address": oracle.identity.address,
        }
        for oracle in oracles
    ]


def require_same(path: Path, recorded: Mapping[str, object], run: Mapping[str, object]) -> None:
    for setting, value in run.items():
        if recorded.get(setting) != value:
            raise ResumeMismatch(
                printable(
                    f"{path} was made for another job: it has {setting} "
                    f"{recorded.get(setting)!r}, and this run has {value!r}"
                )
            )


def require_same_oracle(
    path: Path, recorded: Mapping[str, object], oracle: Mapping[str, object]
) -> None:
    """An id outlives a change of address. With no id, the address is all there is to go by."""
    id, address = oracle["matroid"], oracle["address"]
    require_same(
        path, recorded, oracle if id is None else {**oracle, "address": recorded["address"]}
    )
    if id is None:
        warn_of_assuming(path, f"{address} gives no id")
    elif recorded["address"] != address and not is_digest(str(id)):
        warn_of_assuming(path, f"the oracle has the same id as before, {id!r}, at another address")


def warn_of_assuming(path: Path, reason: str) -> None:
    log.warning(
        "%s",
        printable(
            f"{reason}, so it is only assumed to be the matroid that {path} was made for; "
            "if it has changed, the result may be wrong, which verify would show"
        ),
    )
