"""What an oracle must provide: nullities, and an estimate of the time that they take."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from matroid_server.matroids.batch import Batch, Regrouping, spelled_out
from matroid_server.matroids.compiled import Ints

# Set sizes and step counts, one for each group or query. Floats, as estimates can be astronomical.
Amounts = NDArray[np.float64]

# A call from Python into a kernel takes about as long as the kernel does on so many elements.
CALL_STEPS = 500

# Far past any work that could end, and small enough to be a 64-bit integer.
_ENDLESS = 1e18


class Matroid(ABC):
    """An immutable oracle that any number of threads may ask. It trusts a batch to be checked.

    The one primitive is the nullity |Q| - rank(Q). With it, every construction but the union asks
    its members one query for each of its own, so nesting does not multiply the time.
    """

    size: int
    holds_gil = False
    """Whether one long query would stop every other thread."""
    worst_case = math.inf
    """At most how many times longer than `work` says a batch can take, whatever its elements.

    A server answers in its own process only what this proves short, so it must never be too low.
    """
    takes_prefixes = False
    """Whether `nullities` understands `Batch.prefixes`. If not, `answer` spells them out."""

    @abstractmethod
    def nullities(self, batch: Batch) -> Ints:
        """|Q| - rank(Q) for each query."""

    @abstractmethod
    def base_steps(self, base: Amounts) -> Amounts:
        """About how many steps it takes to evaluate a base of each of these sizes."""

    @abstractmethod
    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        """About how many more it takes to answer for that base plus `extra` elements."""

    def answer(self, batch: Batch) -> NDArray[np.bool_]:
        """Whether each query is independent."""
        if batch.prefixes is None or self.takes_prefixes:
            return np.logical_not(self.nullities(batch))
        return np.concatenate([np.empty(0, np.bool_), *map(self.answer, spelled_out(batch))])

    def nullity(self, elements: Ints) -> int:
        return int(self.nullities(Batch.single(elements))[0])

    def steps(self, size: Amounts) -> Amounts:
        """About how many steps a query of each size takes on its own."""
        return self.base_steps(size) + self.query_steps(size, np.zeros_like(size))

    def work(self, batch: Batch) -> int:
        """About how many steps `answer` takes. A linear kernel takes one for each element.

        This only chooses where a batch is answered. Nothing is ever refused for an estimate.
        """
        if batch.prefixes is None or self.takes_prefixes:
            amounts = batch.base_sizes, batch.base_shares(), batch.lengths
        else:
            base_sizes, counts, lengths = Regrouping.of(batch)
            amounts = base_sizes, base_sizes.repeat(counts), lengths
        base, shared, extra = (amount.astype(np.float64) for amount in amounts)
        with np.errstate(over="ignore", invalid="ignore"):
            steps = self.base_steps(base).sum()
            steps += self.query_steps(shared, extra).sum()
        return int(steps if steps < _ENDLESS else _ENDLESS)


class DerivedMatroid(Matroid):
    """A matroid that answers by asking one other, and by default takes as long."""

    def __init__(self, member: Matroid, size: int) -> None:
        self.member, self.size, self.holds_gil = member, size, member.holds_gil
        self.worst_case = member.worst_case

    def base_steps(self, base: Amounts) -> Amounts:
        return self.member.base_steps(base)

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return self.member.query_steps(base, extra)


class CompiledMatroid(Matroid):
    """A matroid whose kernel takes a whole batch and evaluates each base once.

    Unless a family says otherwise, the kernel takes about one step for each element.
    """

    worst_case = 1.0

    def __init__(self, size: int, kernel: Callable[[], Callable[..., None]]) -> None:
        self.size = size
        self._kernel = kernel
        kernel()

    def __setstate__(self, state: dict[str, object]) -> None:
        """Unpickling loads the kernel, as building does, so that no query waits for that."""
        vars(self).update(state)
        self._kernel()

    def _run(self, batch: Batch, *arguments: object) -> Ints:
        """Call the kernel with the batch's sections, the array to fill, and `arguments`."""
        nullities = np.empty(len(batch.lengths), np.int32)
        self._kernel()(*batch.sections, nullities, *arguments)
        return nullities

    def base_steps(self, base: Amounts) -> Amounts:
        return base + 1

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return extra + 1


class LinearTimeMatroid(CompiledMatroid):
    """One whose work is just the length of the batch, which takes no arithmetic on arrays."""

    def work(self, batch: Batch) -> int:
        if batch.prefixes is not None and not self.takes_prefixes:
            return super().work(batch)
        return len(batch.counts) + len(batch.lengths) + len(batch.bases) + len(batch.extras)
