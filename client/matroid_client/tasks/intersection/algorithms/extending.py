"""Growing an independent set until it spans some elements, in few requests."""

import numpy as np

from matroid_client.algorithms.asking import Asking, each_with
from matroid_client.oracle.batch import EMPTY, Batch, Ints, PrefixGroup

# The fewest elements that one request screens.
_LEAST_SCREENED = 24
# Each element is paired with at most this many before it, which bounds the number of queries.
_MOST_PARTNERS = 64


def extend(basis: Ints, elements: Ints) -> Asking[Ints]:
    """The elements that greedy adds to `basis`.

    One request tries runs of the next elements, each twice as long as the last. If one does not
    fit, another request screens the elements ahead one by one, and drops those already spanned.
    """
    start = len(basis)
    reach, width = len(elements), _LEAST_SCREENED
    while len(elements):
        lengths = _ladder(min(reach, len(elements)))
        chain, none = np.concatenate((basis, elements[: lengths[-1]])), np.zeros_like(lengths)
        fits = yield [PrefixGroup(chain, EMPTY, none, len(basis) + lengths)]
        rungs = len(lengths) if fits.all() else int(fits.argmin())
        run = int(lengths[rungs - 1]) if rungs else 0
        basis, elements = chain[: len(basis) + run], elements[run:]
        if rungs == len(lengths):
            reach *= 4
            continue
        reach = max(4 * run, _LEAST_SCREENED)
        if lengths[rungs] == run + 1:
            elements = elements[1:]
        if len(elements):
            ahead = elements[:width]
            free = yield [each_with(basis, ahead)]
            elements = np.concatenate((ahead[free], elements[width:]))
            # Next time, screen as many as leave about `_LEAST_SCREENED`.
            width = _LEAST_SCREENED * len(ahead) // max(int(free.sum()), 4)
            width = max(width, _LEAST_SCREENED)
    return basis[start:]


def parallel_pairs(elements: Ints) -> Asking[tuple[Ints, Ints]]:
    """Elements that form a circuit with an earlier one nearby, and for each the first such one.

    It takes one request, where `extend` would take two or three for each pair.
    """
    later = np.arange(len(elements)).repeat(_MOST_PARTNERS)
    earlier = later - np.resize(np.arange(_MOST_PARTNERS, 0, -1), len(later))
    later, earlier = later[earlier >= 0], earlier[earlier >= 0]
    counts = np.bincount(later)[1:].astype(np.int32)
    ones = np.ones(len(later), np.int32)
    batch = Batch(np.ones_like(counts), counts, ones, elements[1:], elements[earlier])
    dependent = ~(yield [batch])
    found, first = np.unique(later[dependent], return_index=True)
    return elements[found], elements[earlier[dependent][first]]


def _ladder(top: int) -> Ints:
    """1, 2, 4, 8 and so on, up to `top`."""
    lengths = [1]
    while lengths[-1] < top:
        lengths.append(min(top, 2 * lengths[-1]))
    return np.array(lengths, np.int32)
