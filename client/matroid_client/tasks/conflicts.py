"""Why a set is dependent: one circuit inside it."""

from collections.abc import Iterable, Sequence

import numpy as np

from matroid_client.algorithms.asking import Asking, ask, first_dependent
from matroid_client.algorithms.circuit_search import THRIFTY, Search, find_circuits
from matroid_client.arguments import checked_budget, named
from matroid_client.errors import InvalidInput, NotAMatroid
from matroid_client.oracle.batch import Ints, ascending
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.assumptions import put_to, with_witness
from matroid_client.running.meter import Account, Meter

# An error's message names this many elements of a circuit, and its `circuit` has them all.
_MOST_NAMED = 30


class Conflict(InvalidInput):
    """The included elements cannot go together, because they hold this `circuit`."""

    def __init__(self, message: str, circuit: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.circuit = circuit


def find_circuit(
    oracle: Oracle, elements: Iterable[int], *, budget: int | None = None
) -> tuple[int, ...] | None:
    """A minimal conflict among some elements, in ascending order, or None if they are independent.

    The conflict is dependent, and is independent without any one of its members. Of several, it is
    the first that the elements complete, in the order given.

    Args:
        oracle: The matroid.
        elements: Distinct element numbers.
        budget: The most to spend. `BudgetExhausted` is raised if it ends before there is an answer.

    Example:
        >>> import matroid_client as mc
        >>> one_odd_number = mc.FunctionOracle(9, lambda chosen: sum(e % 2 for e in chosen) <= 1)
        >>> mc.find_circuit(one_odd_number, [0, 7, 2, 3, 4, 5])
        (3, 7)
        >>> mc.find_circuit(one_odd_number, [0, 7, 2]) is None
        True
    """
    meter = Meter(oracle, Account(checked_budget(budget)))
    meter.algorithm = "explain"
    listed = list(elements)
    if meter.is_independent(listed):
        return None
    try:
        return ascending(put_to(meter, _first_circuit(np.array(listed, np.int32))))
    except NotAMatroid as error:
        raise with_witness(error, [meter], {}) from None


def require_together(
    included: Sequence[int], labels: Sequence[str], where: str = ""
) -> Asking[None]:
    """Raise `Conflict` unless the included elements are independent. `where` names the matroid."""
    elements = np.array(included, np.int32)
    if not (yield from ask(elements)):
        circuit = ascending((yield from _first_circuit(elements)))
        names = ", ".join(named(element, labels) for element in circuit[:_MOST_NAMED])
        if len(circuit) > _MOST_NAMED:
            names += f" and {len(circuit) - _MOST_NAMED:,} more"
        fault = "is a loop" if len(circuit) == 1 else "form a circuit, so leave one of them out"
        raise Conflict(f"the included elements are not allowed{where}: {names} {fault}", circuit)


def _first_circuit(dependent: Ints) -> Asking[Ints]:
    """The shortest dependent prefix holds just one circuit, and that holds its last element."""
    if not len(dependent):
        raise NotAMatroid("the oracle is not a matroid: it calls the empty set dependent", [[]])
    length = yield from first_dependent(lambda stop: ask(dependent[:stop]), 0, len(dependent))
    last = dependent[length - 1 : length]
    [rest] = yield from find_circuits(
        [Search(int(last[0]), dependent[: length - 1])], haste=THRIFTY
    )
    if (yield from ask(rest, last)):
        raise NotAMatroid(
            f"the oracle is not a matroid: element {last[0]} makes more than one circuit with an "
            "independent set",
            [dependent[:length]],
        )
    return np.concatenate((rest, last))
