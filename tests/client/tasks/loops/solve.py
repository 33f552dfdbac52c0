"""The algorithm, and the state that it keeps for the driver."""

import numpy as np

from matroid_client.algorithms.asking import each_with
from matroid_client.oracle.batch import EMPTY
from matroid_client.running.driver import Job, drive
from matroid_client.running.resume.job import Method

from . import LoopsResult


class State:
    lower_bound, upper_bound, fraction, status = 0, None, 0.0, "asking"
    loops = None

    def facts(self):
        return {"loops": self.loops}

    def restore(self, facts):
        self.loops = facts["loops"]


def ask_each_alone(state, size):
    if state.loops is None:
        independent = yield [each_with(EMPTY, np.arange(size, dtype=np.int32))]
        state.loops = np.flatnonzero(~independent).tolist()


def loops(oracle, *, seed, **options):
    state = State()

    def report(outcome):
        shared = outcome.shared_fields(exact=state.loops is not None)
        return LoopsResult(**shared, loops=tuple(state.loops or ()))

    job = Job(problem={"task": "loops"}, method=Method("each", 1, {}), **options)
    return drive(ask_each_alone(state, oracle.size), state, [oracle], job, report)
