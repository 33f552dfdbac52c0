"""From a model's definition to its predictor, for the families that need no server."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from matroid_client.algorithms.arrays import Sets, ranges
from matroid_client.hints.predictors.laminar import NO_QUOTA, LaminarPredictor, Quotas
from matroid_client.hints.predictors.prediction import Predictor
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.protocol import MOST_ELEMENTS

Definition = Mapping[str, Any]

# Intervals are written out as their slots if they have at most this many in all.
MOST_SLOTS = 1 << 25


def predictor_for(definition: Definition, own: Ints) -> Predictor | None:
    """`definition` must be valid. The predictors that load numba are imported only if needed."""
    if (quotas := _quotas(definition)) is not None:
        return LaminarPredictor(own, quotas)
    if definition["family"] == "graphic":
        from matroid_client.hints.predictors.graphic import GraphPredictor

        return GraphPredictor(own, _numbered_rows(definition["edges"]).members.reshape(-1, 2))
    if (slots := _slots(definition)) is not None:
        from matroid_client.hints.predictors.transversal import TransversalPredictor

        return TransversalPredictor(own, slots)
    return None


def _slots(definition: Definition) -> Sets | None:
    match definition["family"]:
        case "transversal":
            return _numbered_rows(definition["neighbours"])
        case "bicircular":
            return _numbered_rows(definition["edges"])
        case "convex-transversal":
            firsts, lasts = np.array(definition["intervals"], np.int64).reshape(-1, 2).T
            # An interval with a slot for every element is as good as any longer one.
            lengths = np.minimum(lasts - firsts + 1, len(firsts))
            if lengths.sum() <= MOST_SLOTS:
                _, slots = np.unique(ranges(firsts, firsts + lengths), return_inverse=True)
                return Sets(slots.astype(np.int32), lengths.astype(np.int32))
    return None


def _quotas(definition: Definition) -> Quotas | None:
    match definition["family"]:
        case "uniform":
            return _truncated(
                _side_by_side([NO_QUOTA] * definition["size"], []), definition["rank"]
            )
        case "partition":
            groups, names = _numbered(definition["groups"])
            given = definition["capacities"]
            return _side_by_side(groups, [given if type(given) is int else given[n] for n in names])
        case "scheduling":
            deadlines, smallest = np.unique(definition["deadlines"], return_inverse=True)
            chained = _side_by_side(smallest, deadlines)
            chained.parents[:-1] = np.arange(1, len(deadlines))
            return chained
        case "laminar":
            return _nested(definition["size"], definition["sets"])
        case "truncation":
            inner = _quotas(definition["of"])
            return None if inner is None else _truncated(inner, definition["rank"])
        case "direct-sum":
            parts = [quotas for part in definition["of"] if (quotas := _quotas(part)) is not None]
            return _end_to_end(parts) if 0 < len(parts) == len(definition["of"]) else None
    return None


def _side_by_side(smallest: Any, capacities: Any) -> Quotas:
    capacities = np.minimum(np.array(capacities, np.int64), MOST_ELEMENTS).astype(np.int32)
    return Quotas(np.array(smallest, np.int32), np.full_like(capacities, NO_QUOTA), capacities)


def _nested(size: int, sets: list[Definition]) -> Quotas:
    sets = sorted(sets, key=lambda quota: len(quota["elements"]))
    quotas = _side_by_side([NO_QUOTA] * size, [quota["capacity"] for quota in sets])
    for number in reversed(range(len(sets))):
        if elements := sets[number]["elements"]:
            quotas.parents[number] = quotas.smallest[elements[0]]
            quotas.smallest[elements] = number
    return quotas


def _truncated(quotas: Quotas, rank: int) -> Quotas:
    whole = len(quotas.parents)
    smallest, parents = (np.where(sets == NO_QUOTA, whole, sets) for sets in quotas[:2])
    capacities = np.append(quotas.capacities, np.int32(min(rank, MOST_ELEMENTS)))
    return Quotas(smallest, np.append(parents, np.int32(NO_QUOTA)), capacities)


def _end_to_end(parts: list[Quotas]) -> Quotas:
    shifted, before = [], 0
    for part in parts:
        smallest, parents = (np.where(sets == NO_QUOTA, sets, sets + before) for sets in part[:2])
        shifted.append((smallest, parents, part.capacities))
        before += len(parents)
    return Quotas(*map(np.concatenate, zip(*shifted, strict=True)))


def _numbered(names: Iterable[object]) -> tuple[Ints, list[str]]:
    """Each name's number, and each number's name. The name 1 and the name "1" are the same."""
    number: dict[str, int] = {}
    numbers = [number.setdefault(name, len(number)) for name in map(str, names)]
    return np.array(numbers, np.int32), list(number)


def _numbered_rows(rows: list[list[object]]) -> Sets:
    members, _ = _numbered(chain.from_iterable(rows))
    return Sets(members, np.fromiter(map(len, rows), np.int32, len(rows)))
