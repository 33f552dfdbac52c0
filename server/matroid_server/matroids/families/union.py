"""The union of matroids on one ground set: the sets that split into one independent set of each.

Sets are split by Edmonds' matroid partitioning. A call from Python to a matroid takes as long as
hundreds of elements do in its kernel, so the search for a chain of exchanges goes a whole level at
a time, and asks about each level in batches.
"""

import copy
import math
from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from matroid_common.batch import EMPTY
from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.families.graphic import Graphic
from matroid_server.matroids.families.relaxation import RelaxedMatroid
from matroid_server.matroids.families.uniform import Uniform, UniformMatroid
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import CALL_STEPS, Amounts, Matroid

# How many times the estimate it takes if every search reaches every element, one level at a time.
# This holds up to some hundred elements, where the estimate itself is already a long one.
_WORST_CASE = 20
# The home of an element that is in no part.
_OUTSIDE = -1
# Leaving out each of so many elements in turn takes a kernel about as long as one call from Python.
_ONE_AT_A_TIME = 64
# Longer lists are first narrowed down by leaving out each of at most this many blocks.
_BLOCKS = 16
# Where queries are slow, this many blocks find one element with about the fewest of them.
_SLOW_BLOCKS = 4


@dataclass(frozen=True)
class Union(Family):
    name = "union"
    example: ClassVar = {
        "of": [
            {"family": "graphic", **Graphic.example},
            {"family": "scheduling", "deadlines": [1, 1, 1, 1, 1]},
        ]
    }

    of: list[Family]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        members, path = fields.members(), fields.path("of")
        if not members:
            raise values.invalid(f"{path} is empty, but a union needs a member")
        for i, member in enumerate(members):
            if member.count() != members[0].count():
                raise values.invalid(
                    f"a union's members share one ground set, but {path}[0] has "
                    f"{members[0].count():,} elements and {path}[{i}] has {member.count():,}"
                )
        return cls(members)

    def count(self) -> int:
        return self.of[0].count()

    def labels(self) -> list[str]:
        return self.of[0].labels()

    def build(self) -> Matroid:
        """A union with a uniform matroid is a relaxation, which needs no search."""
        slack = sum(member.rank for member in self.of if isinstance(member, Uniform))
        others = [member.build() for member in self.of if not isinstance(member, Uniform)]
        if not others:
            return UniformMatroid(self.count(), slack)
        return RelaxedMatroid(others[0] if len(others) == 1 else UnionMatroid(others), slack)


class UnionMatroid(Matroid):
    """A base is split once, prefix by prefix, and each query goes on from that split."""

    takes_prefixes = True

    def __init__(self, members: list[Matroid]) -> None:
        self._members, self.size = members, members[0].size
        self.holds_gil = any(member.holds_gil for member in members)
        self.worst_case = _WORST_CASE * max(member.worst_case for member in members)

    def nullities(self, batch: Batch) -> Ints:
        nullities, prefixes = [EMPTY], iter(batch.base_shares().tolist())
        for base, queries in batch.groups():
            split, added, nullity = Split(self._members), 0, 0
            for prefix, own in groupby(queries, key=lambda _: next(prefixes)):
                nullity += split.add(base[added:prefix])
                added = prefix
                nullities.append(nullity + _left_over(split, list(own)))
        return np.concatenate(nullities)

    def base_steps(self, base: Amounts) -> Amounts:
        return self.query_steps(np.zeros_like(base), base)

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        # A search can reach every element, but on average reaches far fewer.
        size = base + extra
        asking_all = sum(member.steps(size) + CALL_STEPS for member in self._members)
        steps: Amounts = (1 + extra * np.sqrt(size) * np.log2(size + 2)) * asking_all
        return steps

    def steps(self, size: Amounts) -> Amounts:
        """One visit to each member, where the default's two would double with every nesting."""
        return self.base_steps(size)


def _left_over(split: "Split", queries: list[Ints]) -> Ints:
    """How many elements of each query would find no place. Single ones are asked together."""
    left = np.zeros(len(queries), np.int32)
    if singles := [i for i, query in enumerate(queries) if len(query) == 1]:
        left[singles] = ~split.has_room(np.concatenate([queries[i] for i in singles]))
    for i, query in enumerate(queries):
        if len(query) > 1:
            left[i] = split.copy().add(query)
    return left


class _Level(NamedTuple):
    """Elements that a search reaches in the same number of exchanges, and the part of each."""

    elements: Ints
    homes: Ints

    def outside(self, index: int) -> Ints:
        return self.elements.compress(self.homes != index)


class _Chain(NamedTuple):
    """A search that succeeded: the part `taker` has room for `last`, of the last level."""

    levels: list[_Level]
    last: int
    taker: int


class Split:
    """A largest set that can be split, among the elements that were added."""

    def __init__(self, members: list[Matroid]) -> None:
        self._members = members
        self._stuck = [EMPTY] * len(members)
        """Of each part, what failed searches reached. No chain of exchanges will ever move it."""
        self._movable = [EMPTY] * len(members)
        """The rest of each part."""

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._stuck, twin._movable = list(self._stuck), list(self._movable)
        return twin

    def add(self, elements: Ints) -> int:
        """Place as many as possible. Returns how many were left over."""
        for index, member in enumerate(self._members):
            if len(elements):
                fits = _greedy(member, self._part(index), elements)
                self._movable[index] = np.concatenate((self._movable[index], elements[fits]))
                elements = elements[~fits]
        while len(elements) and (chain := self._search(elements)):
            elements = elements[elements != self._exchange(chain)]
        return len(elements)

    def has_room(self, elements: Ints) -> NDArray[np.bool_]:
        """Whether each element could be placed, if it were the only one."""
        room = self._fit_somewhere(list(map(self._part, range(len(self._members)))), elements)
        undecided = np.flatnonzero(~room)
        while len(undecided):
            first, undecided = undecided[:1], undecided[1:]
            room[first] = self._search(elements[first]) is not None
            if len(undecided) and not room[first]:
                # What the stuck elements span in every member can only push out stuck elements.
                undecided = undecided[self._fit_somewhere(self._stuck, elements[undecided])]
        return room

    def _part(self, index: int) -> Ints:
        return np.concatenate((self._stuck[index], self._movable[index]))

    def _fit_somewhere(self, parts: list[Ints], elements: Ints) -> NDArray[np.bool_]:
        fit = np.zeros(len(elements), np.bool_)
        for member, part in zip(self._members, parts, strict=True):
            fit[~fit] = _each_fits(member, part, elements[~fit])
        return fit

    def _search(self, homeless: Ints) -> _Chain | None:
        """Breadth first, the shortest chain of exchanges for any of elements that fit nowhere."""
        levels = [_Level(homeless, np.full(len(homeless), _OUTSIDE, np.int32))]
        reached, unreached = list(self._stuck), list(self._movable)
        while len(levels[-1].elements):
            pushed = []
            for index, member in enumerate(self._members):
                pushers = levels[-1].outside(index)
                in_circuits = _in_circuits(member, reached[index], unreached[index], pushers)
                pushed.append(unreached[index][in_circuits])
                reached[index] = np.concatenate((reached[index], pushed[-1]))
                unreached[index] = unreached[index][~in_circuits]
            homes = np.arange(len(pushed), dtype=np.int32).repeat(list(map(len, pushed)))
            levels.append(_Level(np.concatenate(pushed), homes))
            for index, member in enumerate(self._members):
                offered = levels[-1].outside(index)
                if (fits := _each_fits(member, self._part(index), offered)).any():
                    return _Chain(levels, int(offered[fits.argmax()]), index)
        self._stuck, self._movable = reached, unreached
        return None

    def _exchange(self, chain: _Chain) -> int:
        """Trace a chain back and make its moves. Returns the homeless element that it placed."""
        moved, movable = chain.last, list(self._movable)
        movable[chain.taker] = np.append(movable[chain.taker], np.int32(moved))
        for depth in range(len(chain.levels) - 1, 0, -1):
            level = chain.levels[depth]
            home = int(level.homes[(level.elements == moved).argmax()])
            part, pushers = self._part(home), chain.levels[depth - 1].outside(home)
            pusher = pushers[_each_fits(self._members[home], part[part != moved], pushers).argmax()]
            movable[home] = np.where(movable[home] == moved, pusher, movable[home])
            moved = int(pusher)
        self._movable = movable
        return moved


def _group(base: Ints, lengths: Ints, extras: Ints, prefixes: Ints | None = None) -> Batch:
    sizes = np.array((len(base), len(lengths)), np.int32)
    return Batch(sizes[:1], sizes[1:], lengths, base, extras, prefixes)


def _each_fits(member: Matroid, part: Ints, elements: Ints) -> NDArray[np.bool_]:
    """Whether an independent set stays so with each one of `elements`."""
    if not len(elements):
        return np.empty(0, np.bool_)
    return member.answer(_group(part, np.ones(len(elements), np.int32), elements))


def _greedy(member: Matroid, part: Ints, elements: Ints) -> NDArray[np.bool_]:
    """Which of `elements` an independent set takes, if it takes each in turn that fits."""
    grown = np.concatenate((part, elements))
    if member.takes_prefixes and len(elements) > 1:
        prefixes = np.arange(len(part) + 1, len(grown) + 1, dtype=np.int32)
        nullities = member.nullities(_group(grown, np.zeros_like(prefixes), EMPTY, prefixes))
        return np.logical_not(np.diff(nullities, prepend=0))
    nullity = member.nullity(grown)
    if nullity in (0, len(elements)):
        return np.full(len(elements), nullity == 0)
    first, second = np.array_split(elements, 2)
    fits = _greedy(member, part, first)
    return np.concatenate((fits, _greedy(member, np.concatenate((part, first[fits])), second)))


def _in_circuits(member: Matroid, rest: Ints, candidates: Ints, spanned: Ints) -> NDArray[np.bool_]:
    """Which candidates lie in the circuit that some element of `spanned` closes.

    `rest` and `candidates` together are independent, and span `spanned`. A block of candidates
    holds such an element exactly if, without the block, they no longer span it all.
    """
    count = len(candidates)
    if not (count and len(spanned)):
        return np.zeros(count, np.bool_)
    blocks = _number_of_blocks(member, count)
    kept = np.arange(count) * blocks // count != np.arange(blocks)[:, None]
    extras = np.broadcast_to(candidates, kept.shape)[kept]
    without_each = _group(np.concatenate((rest, spanned)), kept.sum(axis=1, dtype=np.int32), extras)
    needed = member.nullities(without_each) < len(spanned)
    if blocks == count:
        return needed
    found = np.zeros(count, np.bool_)
    for others in kept[needed]:
        larger_rest = np.concatenate((rest, candidates[others]))
        found[~others] = _in_circuits(member, larger_rest, candidates[~others], spanned)
    return found


def _number_of_blocks(member: Matroid, count: int) -> int:
    if member.holds_gil:  # It runs Python for every query, so a batch saves little.
        return min(count, _SLOW_BLOCKS)
    return count if count <= _ONE_AT_A_TIME else min(math.ceil(count / _ONE_AT_A_TIME), _BLOCKS)
