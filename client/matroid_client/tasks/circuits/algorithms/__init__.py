"""How the table of circuits is found: from a hint, if there is one, and then in waves."""

from matroid_client.algorithms.asking import Asking, Random
from matroid_client.algorithms.basis import ALGORITHMS
from matroid_client.hints.checker import Checker
from matroid_client.tasks.circuits.algorithms.hinted import HintedStart
from matroid_client.tasks.circuits.algorithms.waves import Waves
from matroid_client.tasks.circuits.state import CircuitsState

# The first term goes up whenever this folder comes to ask other queries. It also asks `parallel`'s.
REVISION = 3 + ALGORITHMS["parallel"].revision


def find_table(state: CircuitsState, checker: Checker | None, random: Random) -> Asking[None]:
    if checker:
        with checker.hint.attempt():
            yield from HintedStart(state, checker, random).run()
    yield from Waves(state, random).run()
