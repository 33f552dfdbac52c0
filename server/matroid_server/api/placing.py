"""Where a batch is priced and answered: on the event loop, in a thread or in a child process.

The server's own process takes a batch only if the worst case of its work is short. A child takes
all others, and is stopped by the time that it really takes.
"""

import importlib
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from matroid_server.matroids import Batch, CostFunction, Matroid
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.matroid import CALL_STEPS, CompiledMatroid

Answers = NDArray[np.bool_]

# About a millisecond, of which a trip to a thread and back would be a large part.
_LOOP_STEPS = 100_000
# Everyone waits for the event loop, and this is some tens of milliseconds.
_LOOP_STEPS_AT_WORST = 2_000_000
# A thread cannot be stopped. This is about a second, and covers any body for a linear-time kernel.
_KERNEL_THREAD_STEPS_AT_WORST = 20_000_000
# A thread that runs Python between short calls to NumPy keeps winning the GIL from the event loop.
_PYTHON_THREAD_STEPS_AT_WORST = 2_000_000
# A private server has one caller, and needs a thread only so that a program's threads can overlap.
_PRIVATE_LOOP_STEPS = 10_000_000
# Each is a millisecond or two of pricing: in floats, or in the 60 digits that a fractional power
# often needs once it is above `_PRECISE_FROM`.
_FEW_PRICES, _FEW_PRECISE_PRICES = 2000, 16
_PRECISE_FROM = 1e10


class Place(Enum):
    LOOP = auto()
    THREAD = auto()
    CHILD = auto()


def place_for(matroid: Matroid, batch: Batch, *, shared: bool) -> Place:
    """Where to answer a checked batch. Only a `shared` server has children."""
    work = matroid.work(batch)
    if not shared:
        return Place.LOOP if work <= _PRIVATE_LOOP_STEPS else Place.THREAD
    at_worst = work * matroid.worst_case
    spelled_out = batch.prefixes is not None and not matroid.takes_prefixes
    if spelled_out:
        at_worst += len(batch) * CALL_STEPS
    if work <= _LOOP_STEPS and at_worst <= _LOOP_STEPS_AT_WORST:
        return Place.LOOP
    only_kernel = isinstance(matroid, CompiledMatroid) and not spelled_out
    most = _KERNEL_THREAD_STEPS_AT_WORST if only_kernel else _PYTHON_THREAD_STEPS_AT_WORST
    return Place.THREAD if at_worst <= most and not matroid.holds_gil else Place.CHILD


def is_quick_to_price(cost_function: CostFunction, sizes: Ints) -> bool:
    """Any cost function but the linear one runs Python for each distinct size."""
    spec = cost_function.spec
    if spec == "linear" or len(sizes) <= _FEW_PRECISE_PRICES:
        return True
    smallest, largest = int(sizes.min()), int(sizes.max())
    power = spec.get("power") if isinstance(spec, dict) else None
    precise = isinstance(power, float) and largest**power > _PRECISE_FROM
    distinct = min(len(sizes), largest - smallest + 1)
    return distinct <= (_FEW_PRECISE_PRICES if precise else _FEW_PRICES)


def preload() -> None:
    """Load the jobs' functions, and what they would otherwise import in every child."""
    for module in "matroid_server.catalog.loading", "matroid_server.api.bodies", "flint":
        importlib.import_module(module)
    Batch.single([]).check(0)  # Loading numba's first kernel takes far longer than any other.


def price_in_child(spec: object, sizes: Ints) -> int:
    return CostFunction.parse(spec).total(sizes)


def answer_in_child(matroid: Matroid, batch: Batch) -> Answers:
    return matroid.answer(batch)
