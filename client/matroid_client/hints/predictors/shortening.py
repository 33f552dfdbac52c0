"""Short circuits in a binary matroid.

A fundamental circuit must stay within the best basis, where it winds. A circuit through any better
elements proves as much, and in a graph it is often a triangle. Elements are called by their places
in the order, and each has a vector over the basis and a linear hash of that vector.
"""

import numpy as np

from matroid_client.hints.predictors.compiled import compiled
from matroid_client.hints.sets import Hashes, Sets
from matroid_client.oracle.batch import Answers, Ints
from matroid_client.queries.group_testing import Indices

# The 64-bit hashes of this many independent vectors are independent 255 times in 256.
LONGEST_REST = 56
# A step of the search looks up this many candidates by hash, and measures them until it has read
# this many entries of their vectors. More finds little, and slows a run on a dense graph.
CANDIDATES, ENTRIES = 256, 1024


def short_rests(vectors: Sets, hashes: Hashes, places: Ints) -> Sets:
    """For each of these spanned places, few earlier ones that are independent and add up to it."""
    wanted = np.zeros(len(vectors), np.bool_)
    wanted[places] = True
    uses = np.bincount(vectors.members, minlength=len(vectors))
    found = _search(vectors.members, vectors.bounds, hashes, wanted, uses.cumsum() - uses)
    return Sets(*found).take(places)


@compiled
def _search(
    members: Ints, bounds: Indices, hashes: Hashes, wanted: Answers, user_starts: Indices
) -> tuple[Ints, Ints]:
    """Run `_descend` on each wanted place, knowing only the places before it."""
    count = len(hashes)
    # For each member of the basis, the places so far whose vectors hold it: itself comes first.
    users, user_counts = np.empty(len(members), np.int32), np.zeros(count, np.int32)
    first_with = {hashes[0]: 0} if count else {np.uint64(0): 0}
    left = np.zeros(count, np.bool_)
    steps = np.empty(LONGEST_REST, np.int32)
    found, lengths, end = np.empty(len(members), np.int32), np.zeros(count, np.int32), 0
    for place in range(count):
        vector = circuit = members[bounds[place] : bounds[place + 1]]
        if wanted[place]:
            if len(vector) > 1:
                index = users, user_starts, user_counts, first_with
                taken = _descend(place, members, bounds, hashes, index, left, steps)
                if 0 < taken < len(vector) and _independent(hashes, steps[:taken]):
                    circuit = steps[:taken]
            lengths[place] = len(circuit)
            for member in circuit:
                found[end] = member
                end += 1
        if hashes[place] not in first_with or len(vector) == 1:
            first_with.setdefault(hashes[place], place)
            for member in vector:
                users[user_starts[member] + user_counts[member]] = place
                user_counts[member] += 1
    return found[:end], lengths


@compiled
def _descend(
    place: int,
    members: Ints,
    bounds: Indices,
    hashes: Hashes,
    index: tuple[Ints, Indices, Ints, dict[np.uint64, int]],
    left: Answers,
    steps: Ints,
) -> int:
    """Fill `steps` with earlier places that add up to `place`. Returns how many, or 0 if too many.

    Some step must cancel the rarest member of what is left of the vector. Of those that do, take
    one after which a single step remains, or else the one that leaves the least.
    """
    users, user_starts, user_counts, first_with = index
    rest = [member for member in members[bounds[place] : bounds[place + 1]]]  # noqa: C416
    for member in rest:
        left[member] = True
    target, taken = hashes[place], 0
    while rest and taken < len(steps):
        if target in first_with:
            step = first_with[target]
        else:
            rarest = rest[0]
            for member in rest:
                if user_counts[member] < user_counts[rarest]:
                    rarest = member
            step, least, read = int(rarest), 0, 0
            start = user_starts[rarest]
            for user in users[start : start + min(user_counts[rarest], CANDIDATES)]:
                if target ^ hashes[user] in first_with:
                    step = user
                    break
                if read < ENTRIES:
                    growth = 0
                    for member in members[bounds[user] : bounds[user + 1]]:
                        growth += 1 - 2 * left[member]
                    read += bounds[user + 1] - bounds[user]
                    if growth < least:
                        step, least = user, growth
        steps[taken], target = step, target ^ hashes[step]
        taken += 1
        for member in members[bounds[step] : bounds[step + 1]]:
            left[member] = not left[member]
            if left[member]:
                rest.append(member)
        rest = [member for member in rest if left[member]]
    for member in rest:
        left[member] = False
    return 0 if rest else taken


@compiled
def _independent(hashes: Hashes, places: Ints) -> bool:
    reduced = np.empty(len(places), np.uint64)
    for i, place in enumerate(places):
        reduced[i] = _reduced(hashes[place], reduced[:i])
        if not reduced[i]:
            return False
    return True


@compiled
def _reduced(vector: np.uint64, echelon: Hashes) -> np.uint64:
    """`vector` with the highest bit of each row cleared in turn. It is 0 if the rows span it."""
    for row in echelon:
        vector = min(vector, vector ^ row)
    return vector
