"""Whether two oracles are about the same elements, as far as that can be told for free."""

import logging
from collections.abc import Sequence

from matroid_client.errors import InvalidInput
from matroid_client.oracle.protocol import Oracle
from matroid_client.text import counted, quoted

log = logging.getLogger("matroid_client")


def labelled_one(first: Oracle, second: Oracle) -> Oracle:
    """The oracle whose labels name the elements. Refuses two that do not correspond by number."""
    for name, oracle in ("first", first), ("second", second):
        if not isinstance(oracle, Oracle):
            raise InvalidInput(
                f"the {name} matroid must be an oracle, as from host, connect or FunctionOracle, "
                f"not {type(oracle).__name__}"
            )
    if first.size != second.size:
        raise InvalidInput(
            f"the first matroid has {counted(first.size, 'element')} and the second has "
            f"{second.size:,}; they must have the same elements in the same order"
        )
    one, two = first.labels, second.labels
    if _are_numbers(one):
        return second
    if not _are_numbers(two):
        _check_order(one, two)
    return first


def _are_numbers(labels: Sequence[str]) -> bool:
    """Whether these only stand in for labels that are missing or hidden."""
    return all(label == str(element) for element, label in enumerate(labels))


def _check_order(one: Sequence[str], two: Sequence[str]) -> None:
    place = {label: element for element, label in enumerate(two)}
    moved = [e for e, label in enumerate(one) if label != two[e] and label in place]
    if not moved:
        return
    example = (
        f"{quoted(one[moved[0]])} is element {moved[0]} of the first matroid and element "
        f"{place[one[moved[0]]]} of the second"
    )
    if len(place) == len(two) and place.keys() == set(one):
        raise InvalidInput(
            f"the two matroids have the same labels in another order: {example}; "
            "elements are matched by number, so list them in the same order"
        )
    # Two graphs on the same vertices may well share some labels by chance.
    if 2 * sum(label in place for label in one) > len(one):
        log.warning("%s", f"{example}; elements are matched by number, so check their order")
