"""Few independent sets that hold many small ones, in a binary matroid.

The rest of each proposed circuit must be shown to be independent. Rests overlap, so one query about
their union costs less than one about each. Each element has a hash that adds as its vector does.
"""

import numpy as np

from matroid_client.hints.predictors.compiled import compiled
from matroid_client.hints.sets import Hashes, Sets
from matroid_client.oracle.batch import Ints
from matroid_client.queries.group_testing import Indices

# The 64-bit hashes of this many independent vectors are nearly always independent.
LARGEST_POOL = 48
# A set may join one of the latest pools of its members, this many for each.
RECENT_POOLS = 4


def pooled(sets: Sets, hashes: Hashes) -> tuple[Sets, Indices]:
    """Merge overlapping sets while they stay independent. Also gives each set's pool."""
    # Sets with the same earliest member are taken in a row, so that they find each other's pools.
    sequence = np.argsort(sets.greatest(len(hashes) - sets.members), kind="stable")
    taken = sets.take(sequence)
    entries, owners = np.empty((2, len(taken.members)), np.int32)
    homes = np.empty(len(sets), np.intp)
    recent = np.full((len(hashes), RECENT_POOLS), -1, np.int32)
    end = _pool(taken.members, taken.bounds, hashes, recent, entries, owners, homes)
    homes[sequence] = homes.copy()
    return Sets.grouped(entries[:end], owners[:end], homes.max(initial=-1) + 1), homes


@compiled
def _pool(
    members: Ints,
    bounds: Indices,
    hashes: Hashes,
    recent: Ints,
    entries: Ints,
    owners: Ints,
    homes: Indices,
) -> int:
    """Each set joins the pool that it overlaps most, if that stays independent, or starts one.

    Fills the pools' entries, the pool of each entry and that of each set. Returns how many entries.
    """
    # A pool's entries form a chain from its last one, and each has a row of its echelon form.
    rows, before = np.empty(len(members), np.uint64), np.empty(len(members), np.int32)
    last, sizes = np.full(len(homes), -1, np.int32), np.full(len(homes), 0, np.int32)
    overlap, joins = np.full(len(homes), 0, np.int32), np.full(len(hashes), 0, np.int32)
    seen_by = np.full(len(hashes), -1, np.int32)
    echelon = np.empty(LARGEST_POOL, np.uint64)
    pools = end = 0

    for number in range(len(homes)):
        own = members[bounds[number] : bounds[number + 1]]
        home, most = pools, 0
        for member in own:
            for pool in recent[member]:
                if pool >= 0:
                    overlap[pool] += 1
                    if overlap[pool] > most and sizes[pool] + len(own) <= LARGEST_POOL:
                        home, most = pool, overlap[pool]
        for member in own:
            for pool in recent[member]:
                overlap[pool] = 0

        size, entry = sizes[home], last[home]
        for row in range(size - 1, -1, -1):
            echelon[row], seen_by[entries[entry]] = rows[entry], number
            entry = before[entry]
        fits = True
        for member in own:
            if home < pools and seen_by[member] != number:
                echelon[size] = _reduced(hashes[member], echelon, size)
                fits, size = fits and echelon[size] != 0, size + 1
        if not fits:
            home = pools
        is_new = home == pools
        homes[number], pools = home, pools + is_new

        for member in own:
            if is_new or seen_by[member] != number:
                if sizes[home] < LARGEST_POOL:
                    rows[end] = _reduced(hashes[member], echelon, sizes[home])
                    echelon[sizes[home]] = rows[end]
                entries[end], owners[end], before[end], last[home] = member, home, last[home], end
                recent[member, joins[member] % RECENT_POOLS] = home
                joins[member] += 1
                sizes[home] += 1
                end += 1
    return end


@compiled
def _reduced(vector: np.uint64, echelon: Hashes, rows: int) -> np.uint64:
    """`vector` with the highest bit of each row cleared in turn. It is 0 if the rows span it."""
    for row in range(rows):
        vector = min(vector, vector ^ echelon[row])
    return vector
