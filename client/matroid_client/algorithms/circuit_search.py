"""Finding many circuits side by side, each among candidates of its own.

A circuit with k members among m candidates costs about 3 k m, in at most 2 log2(m) + 1 rounds.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.asking import Asking
from matroid_client.algorithms.narrowing import Chunks, Narrowing, stretches
from matroid_client.oracle.batch import EMPTY, Ints


class Search(NamedTuple):
    """`members` and `candidates` together are independent, and with `element` they are dependent.

    `members` are already known to be in the circuit. Candidates that are likely to be in it
    together should stand next to each other. If nearly all are `likely` to be, each is tested at
    once, which takes one round and costs their number squared.
    """

    element: int
    candidates: Ints
    members: Ints = EMPTY
    likely: bool = False


def find_circuits(
    searches: Sequence[Search],
    on_found: Callable[[int, Ints], None] | None = None,
    *,
    haste: float = math.inf,
) -> Asking[list[Ints]]:
    """For each search, its circuit without its element: the members, then candidates in order.

    `on_found` is given a search's index and that circuit as soon as it is known, so a run that is
    stopped keeps what it has finished. A lower `haste`, as in `Narrowing`, lowers the bill and
    takes more rounds. It ends whatever the oracle answers.
    """
    circuits = [EMPTY] * len(searches)

    def keep(first: int, places: Indices, rest: Ints) -> None:
        index = first + int(places[0])
        circuits[index] = rest
        if on_found:
            on_found(index, rest)

    sizes = np.array([1 + len(s.members) + len(s.candidates) for s in searches], np.intp)
    for part in stretches(sizes):
        yield from _narrowing(searches[part], haste).run(partial(keep, part.start))
    return circuits


def _narrowing(searches: Sequence[Search], haste: float) -> Narrowing:
    """Each known member and each likely candidate is a chunk, and other candidates make one."""
    pieces = [piece for search in searches for piece in (search.members, search.candidates)]
    sizes = np.fromiter(map(len, pieces), np.intp, len(pieces))
    one_by_one = np.array([flag for search in searches for flag in (True, search.likely)])
    counts = np.where(one_by_one, sizes, sizes > 0)
    lengths = np.where(one_by_one, 1, sizes).repeat(counts)
    piece_of, stops = np.arange(len(pieces)).repeat(counts), lengths.cumsum()
    return Narrowing(
        np.concatenate(pieces, dtype=np.int32, casting="unsafe"),
        Chunks(piece_of // 2, stops - lengths, stops, needed=piece_of % 2 == 0),
        np.array([search.element for search in searches], np.int32),
        np.arange(len(searches)),
        haste=haste,
    )
