"""What a run returns. Each result holds all that `verify` needs."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from matroid_client.oracle.protocol import Bill

Stop = Literal["budget", "interrupt", "tolerance"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """What all results share. `stopped` says why a result is not `exact`."""

    task: ClassVar[str]

    matroid: str
    algorithm: str
    exact: bool
    stopped: Stop | None
    bill: Bill


@dataclass(frozen=True, kw_only=True)
class BasisResult(Result):
    """A best basis, or after a stop an independent set that is part of one.

    Some best basis holds all of `elements` and takes the rest from `undecided`. `weights` has one
    weight for each element of the ground set if the caller gave them, and is None if they were
    the matroid's own.
    """

    task: ClassVar[str] = "basis"

    rank: int
    weight: float
    elements: tuple[int, ...]
    labels: tuple[str, ...]
    minimize: bool
    undecided: tuple[int, ...]
    weights: tuple[float, ...] | None


@dataclass(frozen=True, kw_only=True)
class RankResult(Result):
    """Bounds on the rank. `rank` is the lower bound, and `elements` is independent and as large.

    `elements` spans all but `undecided`, whose number is the gap between the bounds.
    """

    task: ClassVar[str] = "rank"

    rank: int
    lower_bound: int
    upper_bound: int
    elements: tuple[int, ...]
    undecided: tuple[int, ...]


@dataclass(frozen=True)
class Witness:
    """Elements Z and a set T that spans them, so that no fewer than |Z| / |T| parts cover Z."""

    elements: tuple[int, ...]
    spanned_by: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class PartitionResult(Result):
    """Independent sets that cover every element once, and a witness for `lower_bound`.

    `size` and `parts` are None if the run stopped before it had any partition. `witness` is None
    for an empty ground set, and if the run stopped before it knew any independent element.
    """

    task: ClassVar[str] = "partition"

    size: int | None
    lower_bound: int
    parts: tuple[tuple[int, ...], ...] | None
    witness: Witness | None


@dataclass(frozen=True)
class Progress:
    """A run so far: its bill, the share done as far as it can tell, and its bounds in words."""

    bill: Bill
    fraction: float
    status: str


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` is the best answer so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
