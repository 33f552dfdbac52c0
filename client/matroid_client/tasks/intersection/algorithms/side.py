"""What is known of one of the two matroids, and the queries that add to it."""

from collections.abc import Sequence

import numpy as np

from matroid_client.algorithms.asking import Asking, ask, each_with
from matroid_client.algorithms.circuit_search import Search, find_circuits
from matroid_client.algorithms.exchange_table import ExchangeTable
from matroid_client.errors import NotAMatroid
from matroid_client.hints.checker import Checker
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import EMPTY, Answers, Ints, PrefixGroup
from matroid_client.oracle.costs import CostFunction
from matroid_client.tasks.intersection.algorithms.spans import (
    Exact,
    Spans,
    extend,
    locate,
    parallel_pairs,
)
from matroid_client.tasks.intersection.algorithms.splitting import Half

# While no two circuits overlap, as among quotas, only this many new ones are sought at first.
# The other elements are then tried against those, since the circuit of one item spans its group.
_FIRST_STAGE = 4
# New elements are asked about in pairs while at least this share of the circuits have two elements.
_PARALLEL_SHARE = 0.25
# Pairs are worth trying only if one query of the whole basis costs as much as this many of them.
_PAIRS_IN_A_BASIS = 8
# While at least this share of its proposals hold, a hint's word that there is no circuit is
# reason enough not to search for one.
_RELIABLE = 0.5
# A hint is given up if less than this share of its proposals hold, once it has made this many.
_USEFUL, _FAIR_TRIAL = 0.2, 32
# A circuit is long if it has more elements than this. Long ones are dear to find and to keep.
_LONG = 32


class Side:
    """An exchange table for the elements that may matter, and a spanning set for each of the rest.

    An element's *level* is the least share among chosen members that are known to span it, or 0.
    With a share of at most its level, the element cannot improve this matroid's chosen set.
    """

    def __init__(
        self, name: str, weights: Exact, price: CostFunction, checker: Checker | None
    ) -> None:
        self.name, self._weights, self._price, self._checker = name, weights, price, checker
        self.table, self._spans = ExchangeTable(), Spans(len(weights))
        self._in_table: Answers = np.zeros(len(weights), np.bool_)
        self._loops: Answers = np.zeros(len(weights), np.bool_)
        self.levels: Exact = np.zeros_like(weights)
        self._chosen: Ints = EMPTY
        """From the highest share to the lowest."""

    @property
    def spanned(self) -> Answers:
        """By element: known to be spanned by the table's basis."""
        return self._in_table | self._spans.known

    @property
    def circuit_price(self) -> int | None:
        """About what one more circuit would cost, or None if there is none to judge by."""
        if not (sizes := self.table.support_sizes()):
            return None
        queries = 1 if self._has_groups() else 3 * sum(sizes) // len(sizes)
        return queries * self._price(len(self.table.through))

    def find_loops(self, elements: Ints) -> Asking[None]:
        if len(elements):
            self._loops[elements] = ~(yield [each_with(EMPTY, elements)])

    def update_levels(self, half: Half) -> None:
        levels = self.levels = np.where(self._loops, self._weights, 0)
        chosen = sorted(half.chosen, key=lambda member: (-half.share[member], member))
        self._chosen = np.array(chosen, np.int32)
        levels[self._chosen] = [half.share[member] for member in chosen]
        supports = self.table.supports()
        levels[[holder for support in supports for holder in support.holders]] = np.repeat(
            np.array([half.level(support.members) for support in supports], levels.dtype),
            [len(support.holders) for support in supports],
        )
        self._read_spans(np.flatnonzero(~self._in_table).astype(np.int32))

    def price(self, elements: Ints, needed: Exact) -> Asking[None]:
        """Try to prove that each waiting element has the level that it needs."""
        outside = ~self._in_table[elements]
        elements, needed = elements[outside], needed[outside]
        unsettled = yield from self._check_hint(elements)
        elements, needed = elements[unsettled], needed[unsettled]
        if self.table.support and self._has_groups():
            yield from self._locate(elements[~self._spans.small[elements]])
            self._read_spans(elements)
        else:
            yield from self._try_prefixes(elements, needed)

    def admit(self, elements: Ints, *, choosy: bool = False) -> Asking[Ints]:
        """Put the elements in the table, and return those that should become active.

        If it is `choosy`, that leaves out each one which only the heavier newcomers span, since
        they are likely to price it out in the next round.
        """
        unspanned = ~self.spanned[elements]
        yield from self._extend_basis(elements[unspanned])
        left = ~self._in_table[elements]
        crowded_out = unspanned & left & choosy
        if crowded_out.all():
            crowded_out[:] = False
        yield from self._find_supports(elements[left], optional=elements[crowded_out])
        return elements[~crowded_out]

    def check_pivots(self) -> Asking[bool]:
        """Is the basis still independent, and does each changed support span its holders?"""
        return not self.table.entered or (yield from self.table.check_pivots(self._basis()))

    def learn_from_failure(self, entered: list[int]) -> Asking[bool]:
        """Find out why pivots on these elements failed. Returns whether anything was learned.

        Either a support held more than a circuit, or the matroid is not binary.
        """
        table = self.table
        suspects = {
            element: table.support[element].members
            for element in (table.support if table.binary else entered)
            if element in table.support and element not in table.minimal
        }
        searches = [_trimming(element, members) for element, members in suspects.items()]
        if table.binary and self._has_groups():
            searches = searches[:_FIRST_STAGE]
        yield from self._search(searches)
        if not table.binary:
            return bool(searches)
        if all(table.support[e].members == members for e, members in suspects.items()):
            table.binary = False
            table.minimal.clear()
        return True

    def contradiction(self, what: str) -> NotAMatroid:
        return NotAMatroid(f"the {self.name} oracle is not a matroid: {what}")

    def _basis(self) -> Ints:
        """From the highest level to the lowest."""
        basis = self.table.basis
        return basis[np.argsort(-self.levels[basis], kind="stable")]

    def _most_used_first(self) -> Ints:
        """The members that earlier circuits share are likely to be in the next one together."""
        basis = self._basis()
        uses = [len(self.table.through[member]) for member in basis.tolist()]
        return basis[np.argsort(np.negative(uses), kind="stable")]

    def _has_groups(self) -> bool:
        """Whether no two supports overlap, as in a partition matroid."""
        return all(len(supports) <= 1 for supports in self.table.through.values())

    def _has_long_circuits(self) -> bool:
        sizes = self.table.support_sizes()
        return sum(sizes) > _LONG * len(sizes)

    def _pairs_pay(self, newcomers: int) -> bool:
        sizes = self.table.support_sizes()
        whole = self._price(len(self.table.through) + newcomers)
        are_cheap = newcomers > 1 and _PAIRS_IN_A_BASIS * self._price(2) <= whole
        return are_cheap and sizes.count(1) >= _PARALLEL_SHARE * len(sizes)

    def _read_spans(self, elements: Ints) -> None:
        known = elements[self._spans.known[elements]]
        self.levels[known] = self._spans.least(self.levels, known)

    def _record(self, elements: Ints, sets: Sequence[Ints]) -> None:
        self._spans.add_sets(elements, sets, np.arange(len(sets)))

    def _try_prefixes(self, elements: Ints, needed: Exact) -> Asking[None]:
        """Ask whether the chosen members that have the level an element needs span it."""
        lengths = np.searchsorted(-self.levels[self._chosen], -needed, side="right")
        order = np.argsort(lengths, kind="stable")
        order = order[lengths[order] > 0]
        if len(order):
            elements, lengths = elements[order], lengths[order]
            ones, chain = np.ones(len(order), np.int32), self._chosen[: lengths[-1]]
            spanned = ~(yield [PrefixGroup(chain, elements, ones, lengths.astype(np.int32))])
            self._spans.add_prefixes(elements[spanned], chain, lengths[spanned])
            self.levels[elements[spanned]] = self.levels[chain[lengths[spanned] - 1]]

    def _useful_checker(self) -> Checker | None:
        """The checker, until its hint has failed or has turned out to be mostly wrong."""
        checker = self._checker
        if not checker or checker.hint.failed:
            return None
        is_useless = checker.proposals >= _FAIR_TRIAL and checker.held < _USEFUL * checker.proposals
        return None if is_useless else checker

    def _check_hint(self, elements: Ints) -> Asking[Answers]:
        """Check the hint's circuits for these. Returns which of them are still worth a search."""
        unsettled = np.ones(len(elements), np.bool_)
        if len(elements) and (checker := self._useful_checker()):
            with checker.hint.attempt():
                proposed, held = yield from _hinted_circuits(checker, self._basis(), elements)
                self._spans.add_sets(held.elements, list(held.rests), held.rest_of)
                self._read_spans(held.elements)
                unsettled = ~np.isin(elements, held.elements)
                if checker.held and checker.held >= _RELIABLE * checker.proposals:
                    unsettled &= ~checker.hint.known[elements] | np.isin(elements, proposed)
        return unsettled

    def _extend_by_hint(self, basis: Ints, elements: Ints) -> Asking[tuple[Ints, Ints]]:
        """Elements that can join `basis` together, and those that may still be unspanned."""
        if len(elements) and (checker := self._useful_checker()):
            with checker.hint.attempt():
                predicted = checker.hint.predict(np.concatenate((basis, elements))).basis
                likely = np.isin(elements, predicted)
                joining, others = elements[likely], elements[~likely]
                if len(joining) and not (yield from ask(basis, joining)):
                    return EMPTY, np.concatenate((joining, others))
                _, held = yield from _hinted_circuits(checker, np.append(basis, joining), others)
                return joining, others[~np.isin(others, held.elements)]
        return EMPTY, elements

    def _extend_basis(self, elements: Ints) -> Asking[None]:
        """Add some of the elements to the basis, so that it spans them all."""
        basis = self._basis()
        hinted, elements = yield from self._extend_by_hint(basis, elements)
        copies = originals = EMPTY
        if self._pairs_pay(len(elements)):
            copies, originals = yield from parallel_pairs(elements)
        more = yield from extend(
            np.concatenate((basis, hinted)), elements[~np.isin(elements, copies)]
        )
        added = np.concatenate((hinted, more))
        self.table.extend(added.tolist())
        self._in_table[added] = True
        inside = self._in_table[originals]
        self._record(copies[inside], list(originals[inside, None]))

    def _find_supports(self, elements: Ints, optional: Ints) -> Asking[None]:
        """Put spanned elements in the table, but `optional` ones only where groups make it cheap.

        Where there are groups, a circuit that one element has paid for may serve the next.
        """
        yield from self._check_hint(elements[~self._spans.small[elements]])
        stage = max(_FIRST_STAGE, len(self.table.supports()))
        while len(elements):
            if self._has_groups():
                yield from self._locate(elements[~self._spans.small[elements]])
            else:
                stage = len(elements)
            if self._has_long_circuits() or not self._has_groups():
                waiting = optional[~self._in_table[optional] & ~self._spans.small[optional]]
                basis = self._basis()
                self._spans.add_prefixes(waiting, basis, np.full(len(waiting), len(basis)))
                elements = elements[~np.isin(elements, waiting)]
            basis, small = self._most_used_first(), self._spans.small[elements]
            searches = [Search(element, basis) for element in elements[~small][:stage].tolist()]
            yield from self._search(searches + self._adopt(elements[small].tolist()))
            elements, stage = elements[~self._in_table[elements]], 2 * stage

    def _locate(self, elements: Ints) -> Asking[None]:
        """Give a small span to each element that one support or one member spans."""
        if not len(elements) or not self.table.through:
            return
        through = self.table.through
        distinct = dict.fromkeys(
            next(iter(through[member])).members if through[member] else (member,)
            for member in self._basis().tolist()
        )
        groups = [np.array(members, np.int32) for members in distinct]
        starts, stops = yield from locate(groups, elements, self._price)
        found = stops - starts == 1
        used, which = np.unique(starts[found], return_inverse=True)
        self._spans.add_sets(elements[found], [groups[group] for group in used.tolist()], which)

    def _adopt(self, elements: list[int]) -> list[Search]:
        """Put in the table elements for which a small spanning set is known.

        Members of that set may have left the basis since, and their own circuits stand in for them.
        If that makes the set larger, a search for the circuit within it is returned instead.
        """
        table, searches = self.table, []
        for element in elements:
            span = self._spans.members(element)
            members = set().union(*map(table.members_spanning, span))
            if len(members) > len(span):
                searches.append(_trimming(element, sorted(members)))
            else:
                table.assign(element, members, minimal=len(members) == 1)
                self._in_table[element] = True
        return searches

    def _search(self, searches: list[Search]) -> Asking[None]:
        circuits = yield from find_circuits(searches)
        for search, circuit in zip(searches, circuits, strict=True):
            if not len(circuit):
                raise self.contradiction(
                    f"it calls element {search.element} both independent and dependent on its own"
                )
            self.table.assign(search.element, circuit.tolist(), minimal=True)
            self._in_table[search.element] = True


def _hinted_circuits(
    checker: Checker, basis: Ints, elements: Ints
) -> Asking[tuple[Ints, Proposals]]:
    """The elements for which the hint proposes a circuit within `basis`, and those that hold."""
    proposals = checker.hint.circuits_in(basis, elements)
    proposals = proposals.take(proposals.sizes > 1)
    # A large part of the basis spans many elements by chance, so a long proposal is probed too.
    is_long = proposals.sizes > _LONG
    held = yield from checker.check(proposals, probes=is_long.astype(np.int32))
    return proposals.elements, proposals.take(held)


def _trimming(element: int, members: Sequence[int]) -> Search:
    """A search in a set that holds the element's circuit, and probably little else."""
    return Search(element, np.array(members, np.int32), likely=True)
