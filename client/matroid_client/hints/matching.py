"""Which element of a hint is which element of the oracle."""

import unicodedata
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from matroid_client.oracle.batch import Ints

# What stands between the two ends in an edge's label.
EDGE_MARK = " -- "
# Where both sides have the same size, labels that match less than this share do so by chance.
CHANCE_SHARE = 0.1


class Match(NamedTuple):
    own: Ints
    """For each of the oracle's elements, its number in the hint, or -1."""
    by: Literal["label", "number"]


def match(ours: Sequence[str], theirs: Sequence[str]) -> Match:
    """Match the oracle's labels, `ours`, with a hint's. Repeated labels pair off in order."""
    numbers = np.arange(len(ours), dtype=np.int32)
    by_number = Match(np.where(numbers < len(theirs), numbers, -1).astype(np.int32), "number")
    if tuple(ours) == tuple(theirs):
        return by_number if _are_numbers(ours) else Match(numbers, "label")
    # Labels that are missing or hidden read as numbers, which must not be taken for ids from 1.
    for plain, other in (ours, theirs), (theirs, ours):
        if _are_numbers(plain) and (_are_numbers(other) or not set(other) <= set(plain)):
            return by_number
    own = np.full(len(ours), -1, np.int32)
    for key in str, _either_way_round:
        _pair_off(own, ours, theirs, key)
    needed = CHANCE_SHARE * len(ours) if len(ours) == len(theirs) else 0
    return Match(own, "label") if (own >= 0).sum() > needed else by_number


def with_edited_rows(own: Ints, size: int) -> Ints:
    """`own`, and each other element paired with an unmatched one in its place among the hint's.

    `size` is the hint's. Such a pair has the same matched rows before and after it, so it is
    probably one record that was edited.
    """
    padded = np.concatenate(([-1], own, [size]))
    matched = np.concatenate(([0], np.flatnonzero(own >= 0) + 1, [len(own) + 1]))
    shifts = padded[matched] - matched
    others = np.flatnonzero(own < 0) + 1
    after = matched.searchsorted(others)
    partners = others + shifts[after]
    paired = (shifts[after - 1] == shifts[after]) & ~np.isin(partners, own)
    near = own.copy()
    near[others[paired] - 1] = partners[paired]
    return near


def _pair_off(
    own: Ints, ours: Sequence[str], theirs: Sequence[str], key: Callable[[str], str]
) -> None:
    """Extend `own` by the unmatched elements whose labels have the same key."""
    taken = np.zeros(len(theirs), np.bool_)
    taken[own[own >= 0]] = True
    free: dict[str, list[int]] = {}
    for number in reversed(np.flatnonzero(~taken).tolist()):
        free.setdefault(key(theirs[number]), []).append(number)
    for element in np.flatnonzero(own < 0).tolist():
        if numbers := free.get(key(ours[element])):
            own[element] = numbers.pop()


def _either_way_round(label: str) -> str:
    ends = unicodedata.normalize("NFC", label).split(EDGE_MARK)
    return EDGE_MARK.join(sorted(end.strip() for end in ends))


def _are_numbers(labels: Sequence[str]) -> bool:
    return all(label == str(number) for number, label in enumerate(labels))
