"""Asking the oracle whether a hint's proposals hold. Every solver does it here."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.algorithms.asking import Asking, Queries
from matroid_client.hints.hint import Hint
from matroid_client.hints.proposals import Proposals
from matroid_client.hints.report import HintReport
from matroid_client.oracle.batch import Answers, Ints

# A result keeps its smallest circuits, up to this many members for each element of the ground set.
MEMBERS_PER_ELEMENT = 64


class HintFields(TypedDict, total=False):
    hint: HintReport
    circuits: tuple[tuple[int, ...], ...]
    ground_labels: tuple[str, ...]


class Checker:
    """One run's use of a hint: its checks, their score, and the circuits that the result keeps."""

    def __init__(self, hint: Hint) -> None:
        self.hint = hint
        self.proposals = self.held = 0
        self._kept: list[Proposals] = []

    def check(
        self, proposals: Proposals, *, doubted: Answers | None = None, probes: int | Ints = 0
    ) -> Asking[Answers]:
        """Whether each proposal holds. No query waits for another, so all share one request.

        A proposal holds if its rest is dependent with its element. A rest that is flagged as
        `doubted` must also prove independent. `probes` is a number for all proposals or for each:
        like a true circuit, it must become independent without each of that many members.
        """
        if not len(proposals):
            return np.zeros(0, np.bool_)
        rests, rest_of = proposals.rests, proposals.rest_of
        doubted = np.zeros(len(rests), np.bool_) if doubted is None else doubted
        probed_members = np.minimum(probes, proposals.sizes - 1)
        probed = [probed_members > member for member in range(probed_members.max())]
        questions: list[Queries] = [
            proposals.queries(),
            rests.take(doubted).queries(),
            *(proposals.take(own).without(member).queries() for member, own in enumerate(probed)),
        ]
        counts = np.cumsum([len(queries.lengths) for queries in questions])
        whole, alone, *shortened = np.split((yield questions), counts[:-1])

        rest_holds = ~doubted
        rest_holds[doubted] = alone
        held: Answers = ~whole & rest_holds[rest_of]
        for own, independent in zip(probed, shortened, strict=True):
            held[own] &= independent
        self.proposals += len(held)
        self.held += int(held.sum())
        return held

    def report(self) -> HintReport:
        return HintReport(self.hint.matched, self.proposals, self.held)

    def keep(self, proven: Proposals) -> None:
        """Keep circuits whose rests are independent and better than their elements."""
        self._kept.append(proven)

    def fields(self, place: Ints, labels: Sequence[str]) -> HintFields:
        """What a search for a basis adds to its result, so that it can be the next hint.

        It has a circuit for each element that has a small one, from the best element to the worst.
        """
        sizes = np.sort(np.concatenate([[0], *(proven.sizes for proven in self._kept)]))
        too_many = sizes[sizes.cumsum() > MEMBERS_PER_ELEMENT * len(place)]
        limit = too_many.min(initial=len(place) + 1)
        circuits = Sets.joined([p.take(p.sizes < limit).circuits() for p in self._kept])
        _, one_each = np.unique(place[circuits.firsts], return_index=True)
        kept = circuits.take(one_each).tuples()
        return HintFields(hint=self.report(), circuits=kept, ground_labels=tuple(labels))
