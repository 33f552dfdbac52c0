"""Where a batch is answered: on the event loop, in a thread or in a child process.

The server's own process takes a batch only if the worst case of its work is short. A child takes
all others, so an estimate that is too low holds up nobody.
"""

from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from matroid_server.errors import check_limit
from matroid_server.limits import MAX_REQUEST_WORK
from matroid_server.matroids import Batch, Matroid

Answers = NDArray[np.bool_]

# About a millisecond, of which a trip to a thread and back would be a large part.
_LOOP_STEPS = 100_000
# Everyone waits for the event loop, and this is some tens of milliseconds.
_LOOP_STEPS_AT_WORST = 2_000_000
# A thread cannot be stopped. This is about a second, and covers any body for a linear-time kernel.
_THREAD_STEPS_AT_WORST = 20_000_000
# A private server has one caller, and needs a thread only so that a program's threads can overlap.
_PRIVATE_LOOP_STEPS = 10_000_000


class Place(Enum):
    LOOP = auto()
    THREAD = auto()
    CHILD = auto()


def place_for(matroid: Matroid, batch: Batch, *, shared: bool) -> Place:
    """Refuses a checked batch that is too much work. Only a `shared` server has children."""
    work = _allowed_work(matroid, batch)
    if not shared:
        return Place.LOOP if work <= _PRIVATE_LOOP_STEPS else Place.THREAD
    at_worst = work * matroid.worst_case
    if work <= _LOOP_STEPS and at_worst <= _LOOP_STEPS_AT_WORST:
        return Place.LOOP
    if at_worst <= _THREAD_STEPS_AT_WORST and not matroid.holds_gil:
        return Place.THREAD
    return Place.CHILD


def answer_in_child(matroid: Matroid, batch: Batch) -> Answers:
    """The limit applies here too, as the server never estimates a matroid that is not light."""
    _allowed_work(matroid, batch)
    return matroid.answer(batch)


def _allowed_work(matroid: Matroid, batch: Batch) -> int:
    work = matroid.work(batch)
    check_limit("the work in this request, in steps,", work, MAX_REQUEST_WORK)
    return work
