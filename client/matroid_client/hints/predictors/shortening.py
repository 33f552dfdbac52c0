"""Short circuits in a binary matroid.

A fundamental circuit must stay within the best basis, where it winds. A circuit through any better
elements proves as much, and in a graph it is often a triangle. Elements are called by their places
in the order, and each has a vector over the basis and a linear hash of that vector.
"""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from matroid_client.algorithms.arrays import Hashes, Indices, Sets, scrambled
from matroid_client.hints.predictors.compiled import compiled
from matroid_client.oracle.batch import Answers, Ints

# The 64-bit hashes of this many independent vectors are independent 255 times in 256.
LONGEST_REST = 56
# A step of the search looks up this many candidates by hash, and measures them until it has read
# this many entries of their vectors. More finds little, and slows a run on a dense graph.
CANDIDATES, ENTRIES = 256, 1024
# The table of hashes has at least this many slots for each place, so most look-ups end at once.
SLOTS_EACH = 4
# Each thread builds an index of its own, so it needs this many places, and a few are enough.
PLACES_PER_THREAD, MOST_THREADS = 10_000, 4

_Index = tuple[Ints, Hashes, Indices, Indices, Ints]
"""For each member of the basis, the places so far whose vectors hold it, and their hashes. They run
from its start to its stop, but only the first `CANDIDATES` are stored. Last comes a table of the
places so far by hash, with -1 in each empty slot."""


def short_rests(vectors: Sets, places: Ints) -> Sets:
    """For each of these spanned places, few earlier ones that are independent and add up to it."""
    members, bounds, count = vectors.members, vectors.bounds, len(vectors)
    hashes, uses = _hashes_and_uses(members, bounds, scrambled(np.arange(count)))
    stored = uses.clip(max=CANDIDATES)
    starts, room = stored.cumsum() - stored, int(stored.sum())

    def search(share: Ints) -> Sets:
        wanted = np.zeros(count, np.bool_)
        wanted[share] = True
        table = np.full(1 << (SLOTS_EACH * count).bit_length(), -1, np.int32)
        index = np.empty(room, np.int32), np.empty(room, np.uint64), starts, starts.copy(), table
        return Sets(*_search(members, bounds, hashes, wanted, index)).take(share)

    threads = min(len(places) // PLACES_PER_THREAD, os.cpu_count() or 1, MOST_THREADS)
    if threads < 2:
        return search(places)
    # No place's rest depends on another's. Early places are the slowest, so they are dealt in turn.
    deals = [np.arange(first, len(places), threads) for first in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        found = list(pool.map(search, [places[deal] for deal in deals]))
    return Sets.joined(found).take(np.concatenate(deals).argsort())


@compiled
def _hashes_and_uses(members: Ints, bounds: Indices, bits: Hashes) -> tuple[Hashes, Indices]:
    """For each place, the sum over GF(2) of its vector's `bits`, and how many vectors hold it."""
    hashes, uses = np.zeros(len(bits), np.uint64), np.zeros(len(bits), np.intp)
    for place in range(len(bits)):
        for member in members[bounds[place] : bounds[place + 1]]:
            hashes[place] ^= bits[member]
            uses[member] += 1
    return hashes, uses


@compiled
def _search(
    members: Ints, bounds: Indices, hashes: Hashes, wanted: Answers, index: _Index
) -> tuple[Ints, Ints]:
    """Run `_descend` on each wanted place, with only the places before it in the index."""
    users, user_hashes, starts, stops, table = index
    count = len(hashes)
    left, rest = np.zeros(count, np.bool_), np.empty(count + 1, np.int32)
    steps, echelon = np.empty(LONGEST_REST, np.int32), np.empty(LONGEST_REST, np.uint64)
    found, lengths, end = np.empty(len(members), np.int32), np.zeros(count, np.int32), 0
    for place in range(count):
        vector = circuit = members[bounds[place] : bounds[place + 1]]
        if wanted[place]:
            if len(vector) > 1:
                taken = _descend(place, members, bounds, hashes, index, left, rest, steps)
                if 0 < taken < len(vector) and _independent(hashes, steps[:taken], echelon):
                    circuit = steps[:taken]
            lengths[place] = len(circuit)
            for member in circuit:
                found[end] = member
                end += 1
        slot = _slot(hashes[place], table, hashes)
        if table[slot] < 0 or (len(vector) == 1 and vector[0] == place):
            table[slot] = place
            for member in vector:
                if stops[member] - starts[member] < CANDIDATES:
                    users[stops[member]], user_hashes[stops[member]] = place, hashes[place]
                stops[member] += 1
    return found[:end], lengths


@compiled
def _descend(
    place: int,
    members: Ints,
    bounds: Indices,
    hashes: Hashes,
    index: _Index,
    left: Answers,
    rest: Ints,
    steps: Ints,
) -> int:
    """Fill `steps` with earlier places that add up to `place`. Returns how many, or 0 if too many.

    Some step must cancel the rarest member of what is left of the vector. Of those that do, take
    one after which a single step remains, or else the one that leaves the least. What is left is
    flagged in `left` and listed in `rest`, which are scratch.
    """
    users, user_hashes, starts, stops, table = index
    step, target, size, taken = place, hashes[place], 0, 0
    while taken < len(steps):
        last = table[_slot(target, table, hashes)]
        if last >= 0:
            steps[taken] = last
            left[rest[:size]] = False
            return taken + 1
        size = _add(members[bounds[step] : bounds[step + 1]], left, rest, size)
        if not size:
            break
        rarest = rest[0]
        for member in rest[:size]:
            if stops[member] - starts[member] < stops[rarest] - starts[rarest]:
                rarest = member
        step, start, stop = -1, starts[rarest], min(stops[rarest], starts[rarest] + CANDIDATES)
        for entry in range(start, stop):
            if table[_slot(target ^ user_hashes[entry], table, hashes)] >= 0:
                step = users[entry]
                break
        if step < 0:
            step = _most_cancelling(users[start:stop], members, bounds, left)
        steps[taken], target = step, target ^ hashes[step]
        taken += 1
    left[rest[:size]] = False
    return 0


@compiled
def _slot(wanted: np.uint64, table: Ints, hashes: Hashes) -> int:
    """The slot that has a place with this hash, or else the empty one where it would go."""
    slot = np.intp(wanted & np.uint64(len(table) - 1))
    while table[slot] >= 0 and hashes[table[slot]] != wanted:
        slot = (slot + 1) & (len(table) - 1)
    return int(slot)


@compiled
def _add(vector: Ints, left: Answers, rest: Ints, size: int) -> int:
    """Add a vector to the one that `left` flags and `rest[:size]` lists. Returns its new size."""
    for member in vector:
        left[member], rest[size] = not left[member], member
        size += left[member]
    kept = 0
    for member in rest[:size]:
        rest[kept] = member
        kept += left[member]
    return kept


@compiled
def _most_cancelling(candidates: Ints, members: Ints, bounds: Indices, left: Answers) -> int:
    """The place whose vector, added to the flagged one, leaves the least."""
    best, least, read = candidates[0], 0, 0
    for candidate in candidates:
        growth = 0
        for member in members[bounds[candidate] : bounds[candidate + 1]]:
            growth += 1 - 2 * left[np.uint32(member)]  # Unsigned, it needs no test for a sign.
        if growth < least:
            best, least = candidate, growth
        read += bounds[candidate + 1] - bounds[candidate]
        if read >= ENTRIES:
            break
    return int(best)


@compiled
def _independent(hashes: Hashes, places: Ints, echelon: Hashes) -> bool:
    """Clear from each hash the highest bit of each earlier one. It ends as 0 if they span it."""
    for i, place in enumerate(places):
        reduced = hashes[place]
        for row in echelon[:i]:
            reduced = min(reduced, reduced ^ row)
        if not reduced:
            return False
        echelon[i] = reduced
    return True
