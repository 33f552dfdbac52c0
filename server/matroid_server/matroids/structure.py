"""A matroid as nested quotas, a graph or slots, if it is one of those.

A private server hands this to its user, whose hint then predicts from numbers alone and knows
nothing of families or of their fields.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from matroid_server.limits import MAX_ELEMENTS
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.edges import NumberedEdges
from matroid_server.matroids.families import FAMILIES
from matroid_server.matroids.families.convex_transversal import ConvexTransversal
from matroid_server.matroids.families.direct_sum import DirectSum
from matroid_server.matroids.families.graphic import Bicircular, Graphic
from matroid_server.matroids.families.laminar import Laminar
from matroid_server.matroids.families.partition import Partition
from matroid_server.matroids.families.scheduling import Scheduling
from matroid_server.matroids.families.transversal import Transversal
from matroid_server.matroids.families.truncation import Truncation
from matroid_server.matroids.families.uniform import Uniform
from matroid_server.matroids.family import Family, Parser, number_names

NO_QUOTA = -1
# Intervals are written out as their slots if they have at most this many in all.
MOST_SLOTS = 1 << 25


class _Quotas(NamedTuple):
    """Sets that are nested or disjoint. Each has a lower number than those around it."""

    smallest: Ints
    """For each element, the smallest set that holds it."""
    parents: Ints
    """For each set, the smallest one around it."""
    capacities: Ints


def structure_of(definition: object) -> dict[str, list[int]]:
    """One of the following, with all names numbered from 0, or else nothing.

    - `smallest`, `parents` and `capacities`, as in `_Quotas`.
    - `ends`: the two vertices of each edge in turn.
    - `slots` and `lengths`: element i can take any of the next `lengths[i]` slots.
    """
    family = Parser(FAMILIES).parse(definition)
    quotas = _quotas(family)
    arrays = _graph_or_slots(family) if quotas is None else quotas._asdict()
    return {name: array.tolist() for name, array in arrays.items()}


def _graph_or_slots(family: Family) -> dict[str, Any]:
    match family:
        case Bicircular():
            return {
                "slots": NumberedEdges.of(family.edges).ends,
                "lengths": np.full(family.count(), 2),
            }
        case Graphic():
            return {"ends": NumberedEdges.of(family.edges).ends}
        case Transversal():
            return _slots(family.neighbours)
        case ConvexTransversal():
            # An interval with a slot for every element is as good as any longer one.
            rows = [range(first, last + 1)[: family.count()] for first, last in family.intervals]
            if sum(map(len, rows)) <= MOST_SLOTS:
                return _slots(rows)
    return {}


def _slots(rows: Sequence[Sequence[int | str]]) -> dict[str, Any]:
    slots, _ = number_names(chain.from_iterable(rows))
    return {"slots": slots, "lengths": np.fromiter(map(len, rows), np.int32)}


def _quotas(family: Family) -> _Quotas | None:
    match family:
        case Uniform():
            return _side_by_side(np.zeros(family.size), [family.rank])
        case Partition(groups, given):
            numbers, names = number_names(groups)
            return _side_by_side(
                numbers, [given if isinstance(given, int) else given[n] for n in names]
            )
        case Scheduling():
            deadlines, smallest = np.unique(family.deadlines, return_inverse=True)
            chained = _side_by_side(smallest, deadlines)
            chained.parents[:-1] = np.arange(1, len(deadlines))
            return chained
        case Laminar():
            return _nested(family)
        case Truncation() if inner := _quotas(family.of):
            return _truncated(inner, family.rank)
        case DirectSum():
            parts = [quotas for part in family.of if (quotas := _quotas(part))]
            return _end_to_end(parts) if 0 < len(parts) == len(family.of) else None
    return None


def _side_by_side(smallest: ArrayLike, capacities: ArrayLike) -> _Quotas:
    capped = np.minimum(np.array(capacities, np.int64), MAX_ELEMENTS).astype(np.int32)
    return _Quotas(np.array(smallest, np.int32), np.full_like(capped, NO_QUOTA), capped)


def _nested(family: Laminar) -> _Quotas:
    sets = sorted(family.sets, key=lambda quota: len(quota["elements"]))
    quotas = _side_by_side([NO_QUOTA] * family.size, [quota["capacity"] for quota in sets])
    for number in reversed(range(len(sets))):
        if elements := sets[number]["elements"]:
            quotas.parents[number] = quotas.smallest[elements[0]]
            quotas.smallest[elements] = number
    return quotas


def _truncated(quotas: _Quotas, rank: int) -> _Quotas:
    whole = len(quotas.parents)
    smallest, parents = (np.where(sets == NO_QUOTA, whole, sets) for sets in quotas[:2])
    capacities = np.append(quotas.capacities, np.int32(min(rank, MAX_ELEMENTS)))
    return _Quotas(smallest, np.append(parents, np.int32(NO_QUOTA)), capacities)


def _end_to_end(parts: list[_Quotas]) -> _Quotas:
    shifted, before = [], 0
    for part in parts:
        smallest, parents = (np.where(sets == NO_QUOTA, sets, sets + before) for sets in part[:2])
        shifted.append((smallest, parents, part.capacities))
        before += len(parents)
    return _Quotas(*map(np.concatenate, zip(*shifted, strict=True)))
