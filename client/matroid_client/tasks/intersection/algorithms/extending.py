"""Growing an independent set until it spans some elements, in few requests."""

import numpy as np

from matroid_client.oracle.batch import EMPTY, Group, Ints
from matroid_client.queries.asking import Asking, each_with, separately

# After a run this short, many of the next elements are likely to be spanned already.
_SHORT_RUN = 4
# The fewest elements that one request screens.
_LEAST_SCREENED = 16


def extend(basis: Ints, elements: Ints) -> Asking[tuple[Ints, Ints]]:
    """The elements that greedy adds to `basis`, and the rest, which the result spans.

    One request tries runs of the next elements, each longer than the last. When only a short one
    fits, another request screens the elements ahead one by one.
    """
    start, spanned = len(basis), [EMPTY]
    reach, width = len(elements), _LEAST_SCREENED
    while len(elements):
        lengths = _ladder(min(reach, len(elements)))
        fits = yield [_runs(basis, elements, lengths)]
        rungs = len(lengths) if fits.all() else int(fits.argmin())
        run = lengths[rungs - 1] if rungs else 0
        basis, elements = np.concatenate((basis, elements[:run])), elements[run:]
        if rungs == len(lengths):
            reach *= 4
            continue
        reach = max(4 * run, 2 * _SHORT_RUN)
        if lengths[rungs] == run + 1:
            spanned.append(elements[:1])
            elements = elements[1:]
        if run < _SHORT_RUN and len(elements):
            ahead = elements[:width]
            free = yield [each_with(basis, ahead)]
            spanned.append(ahead[~free])
            elements = np.concatenate((ahead[free], elements[width:]))
            # Next time, screen as many as leave about `_LEAST_SCREENED`.
            width = _LEAST_SCREENED * len(ahead) // max(int(free.sum()), 4)
            width = max(width, _LEAST_SCREENED)
    return basis[start:], np.concatenate(spanned)


def _ladder(top: int) -> list[int]:
    """1, 2, 3, 4, 6, 9 and so on, up to `top`."""
    lengths = [1]
    while lengths[-1] < top:
        lengths.append(min(top, max(lengths[-1] + 1, lengths[-1] * 3 // 2)))
    return lengths


def _runs(basis: Ints, elements: Ints, lengths: list[int]) -> Group:
    return separately([elements[:length] for length in lengths], basis)
