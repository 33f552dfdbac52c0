"""The two questions that certificates come down to: is it independent, and is it spanned?"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from matroid_client.hints.hint import Hint
from matroid_client.oracle.batch import Batch, Group, Ints
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.meter import Account, Meter
from matroid_common.text import printable

# A batch ends once it holds this many elements, or its queries this many when written out in full.
# Either is about a second of work at most, which keeps memory low and the progress bar moving.
_BATCH_ELEMENTS = 1 << 20
_BATCH_TOTAL_SIZE = 1 << 25


class Refuted(Exception):
    """A claim is false, or its proof is. The message says which."""


def require(claim: bool, otherwise: str) -> None:
    if not claim:
        raise Refuted(otherwise)


class Examiner:
    """Asks an oracle on behalf of one verification, which has its own bill and budget."""

    NAME = "verify"

    def __init__(
        self,
        oracle: Oracle,
        account: Account,
        *,
        weights: Sequence[float] | None = None,
        hint: Hint | None = None,
        others: Sequence["Examiner"] = (),
    ) -> None:
        self.weights = weights
        """Those that the caller of `verify` gave."""
        self.hint = hint
        """Says which small circuits to ask about, and is never believed."""
        self.others = others
        """For a result about several matroids, the examiners of the rest."""
        self.oracle = Meter(oracle, account)
        self.oracle.algorithm = self.NAME
        # Fetched first, so that no failure can come between the paid answers and the verdict.
        self.labels = oracle.labels

    def named(self, element: int) -> str:
        label = printable(self.labels[element])
        return f"element {element}" + ("" if label == str(element) else f" ({label})")

    def require_set(self, elements: Sequence[int], where: str) -> None:
        """Check, for free, that these are distinct elements of the matroid."""
        size = self.oracle.size
        for element, times in Counter(elements).items():
            if not 0 <= element < size:
                raise Refuted(f"element {element} in {where} is not one of the matroid's {size:,}")
            if times > 1:
                raise Refuted(f"{self.named(element)} is {times} times in {where}")

    def require_independent(self, sets: dict[str, Sequence[int]]) -> None:
        asked = {name: elements for name, elements in sets.items() if elements}
        for name, answer in zip(asked, self.oracle.are_independent(asked.values()), strict=True):
            require(answer, f"{name} is dependent")

    def extends(self, independent: Ints, element: int) -> bool:
        query = Group(independent, np.array([element], np.int32), np.ones(1, np.int32))
        return bool(self.oracle.answer(Batch.of([query]))[0])

    def spans(
        self, chain: Ints, depths: Sequence[int], elements: Sequence[int]
    ) -> Iterator[tuple[int, bool]]:
        """Each element, and whether the first `depth` members of the independent `chain` span it.

        Depths never fall. Queries are bought a batch at a time, as their answers are taken.
        """
        done = 0
        while done < len(elements):
            groups, end = _pack(chain, depths, elements, done)
            dependent = ~self.oracle.answer(Batch.of(groups))
            yield from zip(elements[done:end], dependent.tolist(), strict=True)
            done = end


def _pack(
    chain: Ints, depths: Sequence[int], elements: Sequence[int], start: int
) -> tuple[list[Group], int]:
    """One batch of the queries from `start` on, and where it ends.

    Queries share a base until what they repeat beyond it outweighs sending a longer one.
    """
    groups = []
    end, sent, total = start, 0, 0
    while end < len(elements) and sent < _BATCH_ELEMENTS and total < _BATCH_TOTAL_SIZE:
        first, shared = end, depths[end]
        extras: list[int] = []
        while end < len(elements) and total < _BATCH_TOTAL_SIZE:
            repeated = len(extras) - (end - first) + depths[end] - shared
            if repeated > shared or len(extras) >= _BATCH_ELEMENTS:
                break
            extras += [*chain[shared : depths[end]].tolist(), elements[end]]
            total += depths[end] + 1
            end += 1
        lengths = np.array(depths[first:end], np.int32) - shared + 1
        groups.append(Group(chain[:shared], np.array(extras, np.int32), lengths))
        sent += shared + len(extras)
    return groups, end
