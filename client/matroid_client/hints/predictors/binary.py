"""Predictions by elimination over GF(2), which are exact for graphs and other binary matroids.

Each element of a table of circuits is a *symbol*. One that begins a circuit is *defined* as the sum
of the rest of that circuit, and the others are *free*. When greedy keeps an element, that becomes a
new free symbol, numbered after the given ones, and one free symbol of its sum becomes defined.

Nearly every member of the basis is replaced, so rewriting all circuits at each pivot, as
`ExchangeTable` does, would be far too slow. A definition is rewritten only when it is next needed,
as in union-find with path compression, so that time follows the circuits' lengths.

Every definition lies in one array, the *pool*, and a rewritten one goes at its end. The pool is
unsigned, which spares numba a test for a negative index at each use.
"""

import numpy as np
from numpy.typing import NDArray

from matroid_client.algorithms.arrays import Indices, Sets
from matroid_client.hints.predictors import Prediction, Predictor, shortening
from matroid_client.hints.predictors.compiled import compiled
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Answers, Ints


class BinaryPredictor(Predictor):
    def __init__(self, own: Ints, circuits: Sets, size: int) -> None:
        """No circuit may hold the first element of a later one."""
        super().__init__(own)
        rests = circuits.rests
        self._sums = Sets.grouped(rests.members, circuits.firsts[rests.owners], size)
        self._defined = np.isin(np.arange(size), circuits.firsts)

    def _predict(self, order: Ints) -> Prediction:
        is_spanned, members, lengths = eliminate(
            self._own[order], self._sums.members, self._sums.bounds, self._defined
        )
        return _BinaryPrediction(order, is_spanned, Sets(members, lengths))


class _BinaryPrediction(Prediction):
    def __init__(self, order: Ints, is_spanned: Answers, vectors: Sets) -> None:
        super().__init__(order, is_spanned)
        self._vectors = vectors
        """For each place, the places of the basis that add up to it."""

    def _circuits(self, places: Ints) -> Proposals:
        return Proposals.of(places, self._vectors.take(places))

    def _short_circuits(self, places: Ints) -> Proposals:
        return Proposals.of(places, shortening.short_rests(self._vectors, places))


_Symbols = NDArray[np.uint32]
# A symbol's record has its definition's ends in the pool, and the rank when it was last rewritten.
_START, _STOP, _RANK = range(3)
# A full pool is repacked into one with this many times the room that its definitions need.
_GROWTH = 8


@compiled
def eliminate(
    symbols: Ints, members: Ints, bounds: Indices, defined: Answers
) -> tuple[Answers, Ints, Ints]:
    """Whether earlier places span each place, and its vector over the places that are kept."""
    given, count = len(defined), len(symbols)
    records = np.full((given, 3), -1, np.intp)
    records[:, _START], records[:, _STOP] = bounds[:-1], bounds[1:]
    pool, end = _repacked(members.astype(np.uint32), records)
    dependants = np.ones(given, np.float64)
    defined = np.concatenate((defined, np.zeros(count, np.bool_)))
    times, terms = np.zeros((2, given + count + 1), np.uint32)
    stack = [np.uint32(0)][:0]  # an empty list whose type numba can tell
    is_spanned, rank = np.zeros(count, np.bool_), 0

    for place in range(count):
        symbol = symbols[place]
        if defined[symbol]:
            stack.append(np.uint32(symbol))
        while stack or len(pool) - end < given:
            end = _rewrite(stack, pool, end, records, defined, rank, times, terms)
            if len(pool) - end < given:
                pool, end = _repacked(pool, records)
        if defined[symbol]:
            vector = pool[records[symbol, _START] : records[symbol, _STOP]]
        else:
            terms[0] = symbol
            vector = terms[:1]
        leaving = _least_used(vector, dependants)
        if leaving < 0:
            is_spanned[place] = True
            continue
        records[leaving, _START], records[leaving, _STOP] = end, end + len(vector)
        for term in vector:
            if term < given and term != leaving:
                dependants[term] += dependants[leaving]
            pool[end] = given + place if term == leaving else term
            end += 1
        defined[leaving] = True
        rank += 1

    vectors, lengths = _vectors(symbols, is_spanned, pool, records)
    return is_spanned, vectors, lengths


@compiled
def _least_used(vector: _Symbols, dependants: NDArray[np.float64]) -> int:
    """The given symbol in it on which the fewest definitions rest, or -1 if it has none."""
    least = -1
    for term in vector:
        if term < len(dependants) and (least < 0 or dependants[term] < dependants[least]):
            least = term
    return least


@compiled
def _rewrite(
    stack: list[np.uint32],
    pool: _Symbols,
    end: int,
    records: Indices,
    defined: Answers,
    rank: int,
    times: _Symbols,
    terms: _Symbols,
) -> int:
    """Make each definition on the stack a sum of free symbols, for as long as the pool has room.

    Returns the pool's new end. `times` and `terms` are scratch.
    """
    while stack and len(pool) - end >= len(records):
        top, height, stale = stack[-1], len(stack), False
        start, stop = records[top, _START], records[top, _STOP]
        if records[top, _RANK] != rank:
            for term in pool[start:stop]:
                if defined[term]:
                    stale = True
                    if records[term, _RANK] != rank:
                        stack.append(term)
        if len(stack) > height:
            continue
        if stale:
            # List and count the free symbols, and keep those that came an odd number of times.
            listed = 0
            for entry in range(start, stop):
                term, first, last = pool[entry], entry, entry + 1
                if defined[term]:
                    first, last = records[term, _START], records[term, _STOP]
                for part in pool[first:last]:
                    terms[listed] = part
                    listed += times[part] == 0
                    times[part] += 1
            records[top, _START] = end
            for part in terms[:listed]:
                pool[end] = part
                end += times[part] & 1
                times[part] = 0
            records[top, _STOP] = end
        records[top, _RANK] = rank
        stack.pop()
    return end


@compiled
def _repacked(pool: _Symbols, records: Indices) -> tuple[_Symbols, int]:
    """A new pool with the present definitions, and its end. It has room for any one more."""
    needed = (records[:, _STOP] - records[:, _START]).sum() + len(records)
    packed, end = np.empty(_GROWTH * needed, np.uint32), 0
    for record in records:
        definition = pool[record[_START] : record[_STOP]]
        record[_START], record[_STOP] = end, end + len(definition)
        for term in definition:
            packed[end] = term
            end += 1
    return packed, end


@compiled
def _vectors(
    symbols: Ints, is_spanned: Answers, pool: _Symbols, records: Indices
) -> tuple[Ints, Ints]:
    """A spanned place's vector is its symbol's definition, and a kept place is its own vector."""
    lengths = np.ones(len(symbols), np.int32)
    for place, symbol in enumerate(symbols):
        if is_spanned[place]:
            lengths[place] = records[symbol, _STOP] - records[symbol, _START]
    vectors, end = np.empty(lengths.sum(), np.int32), 0
    for place, symbol in enumerate(symbols):
        if is_spanned[place]:
            for term in pool[records[symbol, _START] : records[symbol, _STOP]]:
                vectors[end] = term - len(records)
                end += 1
        else:
            vectors[end] = place
            end += 1
    return vectors, lengths
