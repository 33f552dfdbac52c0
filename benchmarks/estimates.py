"""Each family's estimate of its work, against the time that the work takes.

An estimate only chooses where a batch is answered. One that is too high costs a trip to a child
process. A worst case that is too low would hold up other callers, so that is what has a target.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.isolation import slow_definitions
from benchmarks.report import Figure, seconds
from matroid_server.matroids import FAMILIES, Batch, parse_definition
from matroid_server.matroids.matroid import CALL_STEPS

# The event loop takes up to 2 million steps at worst, which at this pace is half a second.
SLOWEST_NANOSECONDS = 250
# Every call takes some tens of microseconds, whatever it holds.
FIXED_STEPS = 4 * CALL_STEPS


def run() -> Iterator[Figure]:
    definitions = slow_definitions()
    for family in FAMILIES:
        matroid = parse_definition({"family": family, **definitions[family]()}).build()
        order = np.random.RandomState(0).permutation(matroid.size).astype(np.int32)
        paces = []
        for batch in _batches(order):
            time = seconds(partial(matroid.answer, batch), 3)
            paces.append(1e9 * time / (matroid.work(batch) + FIXED_STEPS))
        name = f"nanoseconds for each step of the worst case: {family}"
        detail = f"for each estimated step, {min(paces):.2g} to {max(paces):.3g}"
        yield Figure(name, max(paces) / matroid.worst_case, None, SLOWEST_NANOSECONDS, detail)


def _batches(order: np.ndarray) -> Iterator[Batch]:
    """A hundredth and half of the elements as one query, and as a base with 20 single extras."""
    for share in 100, 2:
        base, others = np.split(order, [len(order) // share])
        yield Batch.single(base)
        yield Batch.sharing(base, list(others[:20, None]))
