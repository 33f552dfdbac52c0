"""A hint as it was read, a model or a saved result, and how it is matched to an oracle."""

import hashlib
import json
import secrets
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Literal, NamedTuple, Self

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.errors import InvalidInput
from matroid_client.hints.hint import Hint
from matroid_client.hints.predictors import Predictor, SavedPredictor
from matroid_client.hints.predictors.asked import AskedPredictor
from matroid_client.hints.predictors.laminar import LaminarPredictor, Quotas, are_nested, quotas_in
from matroid_client.http.address import matroid_path
from matroid_client.http.server import Server
from matroid_client.http.uploads import Hostable, ReadingOptions
from matroid_client.oracle.batch import EMPTY, Batch, Ints
from matroid_client.oracle.bill import Reply
from matroid_client.oracle.protocol import Oracle, is_digest
from matroid_common.text import counted

# What stands between the two ends in an edge's label.
EDGE_MARK = " -- "
# Where both sides have the same size, labels that match less than this share do so by chance.
CHANCE_SHARE = 0.1

Workbench = Callable[[], Server]
"""Gives a private server for work on a model, and starts it only when first called."""


class Knowledge(ABC):
    """What `read_hint` returns. It can be the `hint` of any number of runs, on any oracle.

    In its methods, `own` has its number for each of the oracle's elements, or -1.
    """

    kind: str
    labels: Sequence[str]
    """One for each of its own elements."""

    def matched_to(self, oracle: Oracle, workbench: Workbench) -> Hint:
        is_same = self._is_about(oracle)
        own, by = match(self.labels if is_same else oracle.labels, self.labels)
        extra = len(self.labels) - int((own >= 0).sum())
        own = self._without_unknown(own)
        note = (
            f"The hint is a {self.kind}. Matched by {by}, it knows {(own >= 0).sum():,} of the "
            f"{counted(oracle.size, 'element')}"
        )
        fingerprint = hashlib.sha256(self._content())
        fingerprint.update(own.astype("<i4").tobytes())
        return Hint(
            predictors=[cache(make) for make in self._predictors(own, workbench)],
            known=own >= 0,
            basis=self._basis(own),
            is_of_this_matroid=is_same,
            model=self._model(own, workbench),
            fingerprint=fingerprint.hexdigest()[:16],
            note=f"{note}, and has {extra:,} more that the matroid lacks." if extra else f"{note}.",
        )

    def _is_about(self, oracle: Oracle) -> bool:
        """Whether its elements are known to be numbered as the oracle's, whatever the labels."""
        return False

    def _without_unknown(self, own: Ints) -> Ints:
        """`own`, with -1 for each element of which it has only the label."""
        return own

    def _basis(self, own: Ints) -> Ints:
        return EMPTY

    def _model(self, own: Ints, workbench: Workbench) -> Callable[[Ints], Oracle] | None:
        return None

    @abstractmethod
    def _content(self) -> bytes:
        """All that its predictions depend on."""

    @abstractmethod
    def _predictors(self, own: Ints, workbench: Workbench) -> list[Callable[[], Predictor]]:
        """Those that load numba import it only when they are made, since that is slow."""


class Model(Knowledge):
    """The user's own copy of a matroid."""

    kind = "model"

    def __init__(
        self,
        definition: Mapping[str, object],
        structure: Mapping[str, Sequence[int]],
        labels: Sequence[str],
    ) -> None:
        """Only a server reads `definition`. It gives `structure` for the families that have one."""
        self.labels, self._definition = labels, definition
        self._structure = {name: np.array(row, np.int32) for name, row in structure.items()}

    @classmethod
    def read(cls, private: Server, model: Hostable, reading: ReadingOptions) -> Self:
        """Have a private server read a model. No shared server gives a definition back."""
        options: ReadingOptions = {**reading, "weights_optional": True}
        oracle = private.host(model, _new_name(), **options)
        document = json.loads(private._get(f"{matroid_path(oracle.id)}/model"))
        return cls(document["definition"], document["structure"], oracle.labels)

    def _content(self) -> bytes:
        return json.dumps(self._definition, sort_keys=True).encode()

    def _model(self, own: Ints, workbench: Workbench) -> Callable[[Ints], Oracle]:
        hosted = cache(lambda: self._hosted(workbench))
        return lambda elements: _Restricted(hosted(), own[elements])

    def _hosted(self, workbench: Workbench) -> Oracle:
        return workbench().host(self._definition, _new_name())

    def _predictors(self, own: Ints, workbench: Workbench) -> list[Callable[[], Predictor]]:
        def predictor() -> Predictor:
            match self._structure:
                case {"capacities": _}:
                    return LaminarPredictor(own, Quotas(**self._structure))
                case {"ends": ends}:
                    from matroid_client.hints.predictors.graphic import GraphPredictor

                    return GraphPredictor(own, ends.reshape(-1, 2))
                case {"slots": slots, "lengths": lengths}:
                    from matroid_client.hints.predictors.transversal import TransversalPredictor

                    return TransversalPredictor(own, Sets(slots, lengths))
            return AskedPredictor(own, self._hosted(workbench))

        return [predictor]


def _new_name() -> str:
    """A server makes whoever replaces a name wait, so each model gets its own."""
    return f"model-{secrets.token_hex(8)}"


class _Restricted(Oracle):
    """Some of an oracle's elements, numbered in the given order."""

    def __init__(self, whole: Oracle, elements: Ints) -> None:
        super().__init__(len(elements), id="model")
        self._whole, self._elements = whole, elements
        self.takes_prefixes = whole.takes_prefixes

    def send(self, batch: Batch) -> Reply:
        name = self._elements
        return self._whole.send(replace(batch, bases=name[batch.bases], extras=name[batch.extras]))


class SavedCircuits(Knowledge):
    """A basis, and circuits that each begin with an element that no earlier circuit holds.

    Fundamental circuits fix a matroid only if it is binary. So they give three predictors: as a
    matrix over GF(2), as quotas on the sets that they span, and as just those circuits.
    """

    kind = "table of circuits"

    def __init__(
        self,
        matroid: str,
        labels: Sequence[str],
        basis: Sequence[int],
        circuits: Sequence[Sequence[int]],
    ) -> None:
        """`matroid` is the id of the one that they were found in."""
        self.labels, self._matroid = labels, matroid
        try:
            self._members, self._circuits = Sets.of([basis]).members, Sets.of(circuits)
        except OverflowError:
            raise InvalidInput("it names an element that it has no label for") from None
        if fault := self._fault():
            raise InvalidInput(fault)

    def _fault(self) -> str | None:
        circuits, size = self._circuits, len(self.labels)
        named = np.concatenate((self._members, circuits.members))
        if len(strays := named[(named < 0) | (named >= size)]):
            return f"it names element {strays[0]}, and has only {size:,} elements"
        if not circuits.lengths.all():
            return "one of its circuits is empty"
        if not np.diff(np.sort(circuits.owners * size + circuits.members)).all():
            return "one of its circuits lists an element twice"
        first_seen = np.full(size, len(circuits))
        np.minimum.at(first_seen, circuits.members, circuits.owners)
        if len(reused := circuits.firsts[first_seen[circuits.firsts] < np.arange(len(circuits))]):
            return f"element {reused[0]} begins a circuit, though an earlier circuit holds it"
        return None

    def _is_about(self, oracle: Oracle) -> bool:
        return (
            oracle.id == self._matroid and is_digest(oracle.id) and oracle.size == len(self.labels)
        )

    def _without_unknown(self, own: Ints) -> Ints:
        mentioned = np.isin(own, np.concatenate((self._members, self._circuits.members)))
        return np.where(mentioned, own, -1).astype(np.int32)

    def _basis(self, own: Ints) -> Ints:
        return np.flatnonzero(np.isin(own, self._members)).astype(np.int32)

    def _content(self) -> bytes:
        circuits = self._circuits
        counts = np.array([len(self._members), len(circuits)])
        parts = counts, self._members, circuits.lengths, circuits.members
        return np.concatenate(parts).astype("<i4").tobytes()

    def _predictors(self, own: Ints, workbench: Workbench) -> list[Callable[[], Predictor]]:
        circuits, size = self._circuits, len(self.labels)

        def as_matrix() -> Predictor:
            from matroid_client.hints.predictors.binary import BinaryPredictor

            return BinaryPredictor(own, circuits, size)

        def as_quotas() -> Predictor:
            return LaminarPredictor(own, quotas_in(circuits, size))

        def as_saved() -> Predictor:
            return SavedPredictor(own, circuits, size)

        if are_nested(circuits, size):
            return [as_quotas, as_saved, as_matrix]
        return [as_matrix, as_saved, as_quotas]


class Match(NamedTuple):
    own: Ints
    """For each of the oracle's elements, its number in the hint, or -1."""
    by: Literal["label", "number"]


def match(ours: Sequence[str], theirs: Sequence[str]) -> Match:
    """Match the oracle's labels, `ours`, with a hint's. Repeated labels pair off in order."""
    numbers = np.arange(len(ours), dtype=np.int32)
    by_number = Match(np.where(numbers < len(theirs), numbers, -1).astype(np.int32), "number")
    if tuple(ours) == tuple(theirs):
        return by_number if _are_numbers(ours) else Match(numbers, "label")
    # Labels that are missing or hidden read as numbers, which must not be taken for ids from 1.
    for plain, other in (ours, theirs), (theirs, ours):
        if _are_numbers(plain) and (_are_numbers(other) or not set(other) <= set(plain)):
            return by_number
    own = np.full(len(ours), -1, np.int32)
    for key in str, _either_way_round:
        _pair_off(own, ours, theirs, key)
    needed = CHANCE_SHARE * len(ours) if len(ours) == len(theirs) else 0
    return Match(own, "label") if (own >= 0).sum() > needed else by_number


def _pair_off(
    own: Ints, ours: Sequence[str], theirs: Sequence[str], key: Callable[[str], str]
) -> None:
    """Extend `own` by the unmatched elements whose labels have the same key."""
    taken = np.zeros(len(theirs), np.bool_)
    taken[own[own >= 0]] = True
    free: dict[str, list[int]] = {}
    for number in reversed(np.flatnonzero(~taken).tolist()):
        free.setdefault(key(theirs[number]), []).append(number)
    for element in np.flatnonzero(own < 0).tolist():
        if numbers := free.get(key(ours[element])):
            own[element] = numbers.pop()


def _either_way_round(label: str) -> str:
    ends = unicodedata.normalize("NFC", label).split(EDGE_MARK)
    return EDGE_MARK.join(sorted(end.strip() for end in ends))


def _are_numbers(labels: Sequence[str]) -> bool:
    return all(label == str(number) for number, label in enumerate(labels))
