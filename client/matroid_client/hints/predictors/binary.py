"""Predictions by elimination over GF(2), which are exact for graphs and other binary matroids.

Each element of the table is a symbol. One that begins a circuit is defined as the sum of the rest
of that circuit, and the others are free.
"""

import numpy as np

from matroid_client.hints.predictors import shortening
from matroid_client.hints.predictors.compiled import compiled
from matroid_client.hints.predictors.prediction import Prediction, Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.hints.sets import Hashes, Sets, scrambled
from matroid_client.oracle.batch import Answers, Ints
from matroid_client.queries.group_testing import Indices


class BinaryPredictor(Predictor):
    def __init__(self, own: Ints, circuits: Sets, size: int) -> None:
        """No circuit may hold the first element of a later one."""
        super().__init__(own)
        rests = circuits.rests
        self._sums = Sets.grouped(rests.members, circuits.firsts[rests.owners], size)
        self._defined = np.isin(np.arange(size), circuits.firsts)

    def _predict(self, order: Ints) -> Prediction:
        is_spanned, members, lengths = _eliminate(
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
        return Proposals.of(places, shortening.short_rests(self._vectors, self._hashes(), places))

    def _hashes(self) -> Hashes:
        """Each vector under a random linear map to 64 bits, so hashes add as vectors do."""
        vectors = self._vectors
        running = np.zeros(len(vectors.members) + 1, np.uint64)
        np.bitwise_xor.accumulate(
            scrambled(np.arange(len(vectors)))[vectors.members], out=running[1:]
        )
        return running[vectors.bounds[:-1]] ^ running[vectors.bounds[1:]]


@compiled
def _eliminate(
    symbols: Ints, members: Ints, bounds: Indices, defined: Answers
) -> tuple[Answers, Ints, Ints]:
    """Whether earlier places span each place, and its vector over the places that are kept.

    A kept place becomes a new free symbol, numbered after the given ones, and in exchange one free
    symbol of its sum becomes defined. Other definitions are rewritten only when they are next
    needed, as in union-find with path compression, so that time follows the circuits' lengths.
    """
    given, count = len(defined), len(symbols)
    sums = [members[bounds[symbol] : bounds[symbol + 1]] for symbol in range(given)]
    rewritten_at = np.full(given, -1, np.int32)
    dependants = np.ones(given, np.float64)
    defined = np.concatenate((defined, np.zeros(count, np.bool_)))
    times, terms = np.zeros((2, given + count + 1), np.int32)
    stack = [np.int32(0)][:0]
    is_spanned, lengths = np.zeros(count, np.bool_), np.ones(count, np.int32)
    rank = 0

    for place in range(count):
        symbol = symbols[place]
        if defined[symbol]:
            stack.append(symbol)
            _rewrite(stack, sums, defined, rewritten_at, rank, times, terms)
            vector = sums[symbol]
        else:
            vector = symbols[place : place + 1]
        pivot = -1  # the free symbol on which the fewest definitions rest
        for i, term in enumerate(vector):
            if term < given and (pivot < 0 or dependants[term] < dependants[vector[pivot]]):
                pivot = i
        if pivot < 0:
            is_spanned[place], lengths[place] = True, len(vector)
            continue
        leaving = vector[pivot]
        for term in vector:
            if term < given and term != leaving:
                dependants[term] += dependants[leaving]
        sums[leaving], defined[leaving] = vector.copy(), True
        sums[leaving][pivot] = given + place
        rank += 1

    vectors, end = np.empty(lengths.sum(), np.int32), 0
    for place in range(count):
        if is_spanned[place]:
            for term in sums[symbols[place]]:
                vectors[end] = term - given
                end += 1
        else:
            vectors[end] = place
            end += 1
    return is_spanned, vectors, lengths


@compiled
def _rewrite(
    stack: list[np.int32],
    sums: list[Ints],
    defined: Answers,
    rewritten_at: Ints,
    rank: int,
    times: Ints,
    terms: Ints,
) -> None:
    """Make each definition on the stack a sum of free symbols. `times` and `terms` are scratch."""
    while stack:
        top, height, stale = stack[-1], len(stack), False
        if rewritten_at[top] != rank:
            for term in sums[top]:
                if defined[term]:
                    stale = True
                    if rewritten_at[term] != rank:
                        stack.append(term)
        if len(stack) > height:
            continue
        if stale:
            # List and count the free symbols, and keep those that came an odd number of times.
            old, listed, kept = sums[top], 0, 0
            for i, term in enumerate(old):
                for part in sums[term] if defined[term] else old[i : i + 1]:
                    terms[listed] = part
                    listed += times[part] == 0
                    times[part] += 1
            for i in range(listed):
                part = terms[kept] = terms[i]
                kept += times[part] & 1
                times[part] = 0
            sums[top] = terms[:kept].copy()
        rewritten_at[top] = rank
        stack.pop()
