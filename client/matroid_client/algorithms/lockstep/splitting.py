"""A first partition, with far too many parts, in few requests."""

import numpy as np

from matroid_client.algorithms.asking import Asking, separately
from matroid_client.algorithms.lockstep.state import PartitionState
from matroid_client.errors import LoopError
from matroid_client.oracle.batch import EMPTY, Ints, PrefixGroup

# A dependent piece is cut into this many. More would leave more parts to dissolve afterwards.
PIECES = 4
# The search for a first circuit cuts its range into this many. It is a tiny share of the bill.
PREFIXES = 32


def split(state: PartitionState, elements: Ints) -> Asking[None]:
    """Cut up whatever is dependent, and find a witness that one part is too few."""
    parts: list[Ints] = []
    pieces, dependent = [elements], EMPTY
    while pieces:
        answers = (yield [separately(pieces)]).tolist()
        parts += [piece for piece, yes in zip(pieces, answers, strict=True) if yes]
        refused = [piece for piece, yes in zip(pieces, answers, strict=True) if not yes]
        if loops := [int(piece[0]) for piece in refused if len(piece) == 1]:
            raise LoopError(min(loops))
        pieces = [
            cut for piece in refused for cut in np.array_split(piece, min(PIECES, len(piece)))
        ]
        dependent = refused[0] if refused else dependent
    state.found_parts(parts)
    if len(dependent):
        length = yield from _first_dependent(dependent)
        state.found_witness(dependent[:length], dependent[: length - 1])


def _first_dependent(chain: Ints) -> Asking[int]:
    """The length of the shortest dependent prefix of a dependent `chain` that has no loop."""
    low, high = 1, len(chain)
    while high - low > 1:
        cuts = np.unique(low + (high - low) * np.arange(PREFIXES + 1) // PREFIXES).astype(np.int32)
        independent = yield [PrefixGroup(chain, EMPTY, np.zeros_like(cuts[1:-1]), cuts[1:-1])]
        passed = int(np.append(independent, False).argmin())
        low, high = cuts[passed : passed + 2].tolist()
    return high
