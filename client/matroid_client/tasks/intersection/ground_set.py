"""Whether two oracles are about the same elements, as far as that can be told for free."""

import logging
from collections.abc import Sequence

from matroid_client.arguments import are_numbers
from matroid_client.errors import InvalidInput
from matroid_client.oracle.protocol import Oracle, checked_oracle
from matroid_common.text import counted, quoted

log = logging.getLogger("matroid_client")

_ADVICE = "elements are matched by number, so list them in the same order"


def labelled_one(first: Oracle, second: Oracle) -> Oracle:
    """The oracle whose labels name the elements. Refuses two that do not correspond by number."""
    checked_oracle(first, "the first matroid")
    checked_oracle(second, "the second matroid")
    if first.size != second.size:
        raise InvalidInput(
            f"the first matroid has {counted(first.size, 'element')} and the second has "
            f"{second.size:,}; they must have the same elements in the same order"
        )
    one, two = first.labels, second.labels
    if one is two:  # as an assignment's are, which may be millions
        return first
    if are_numbers(one):
        return second
    if not are_numbers(two) and len(set(two)) == len(two) and set(one) == set(two):
        if moved := _moved_label(one, two):
            raise InvalidInput(
                f"the two matroids have the same labels in another order: {moved}; {_ADVICE}"
            )
    return first


def warn_of_order(first: Oracle, second: Oracle) -> None:
    """Report signs of another order that fall short of proof."""
    one, two = first.labels, second.labels
    if one is two and first.weights is second.weights:
        return
    # Two graphs on the same vertices may well share some labels by chance.
    if not (are_numbers(one) or are_numbers(two)) and 2 * len({*one} & {*two}) > len(one):
        if moved := _moved_label(one, two):
            log.warning("%s; %s", moved, _ADVICE)
            return
    own, others = list(first.weights or ()), list(second.weights or ())
    if own != others and sorted(own) == sorted(others):
        log.warning("the two matroids have the same weights in another order; %s", _ADVICE)


def _moved_label(one: Sequence[str], two: Sequence[str]) -> str | None:
    """The first label that both have in different places, in words."""
    place = {label: element for element, label in enumerate(two)}
    for element, label in enumerate(one):
        if label != two[element] and label in place:
            return (
                f"{quoted(label)} is element {element} of the first matroid and element "
                f"{place[label]} of the second"
            )
    return None
