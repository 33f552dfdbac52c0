"""Hints whose content comes from elsewhere than the product's own runs."""

import matroid_client as mc
from matroid_client.hints.model import Model
from matroid_client.tasks.circuits.result import CircuitsResult
from tests.support.local import KernelOracle


def model_of(definition):
    """A model that is matched by number, without the private server that would read it."""
    return Model(definition, KernelOracle(definition).labels)


def table(size, basis, circuits):
    return CircuitsResult(
        matroid="table",
        exact=True,
        bill=mc.Bill(),
        size=size,
        rank=len(basis),
        elements=tuple(basis),
        labels=tuple(map(str, basis)),
        circuits=tuple(map(tuple, circuits)),
        loops=(),
        coloops=(),
        components=(),
        ground_labels=tuple(map(str, range(size))),
    )


def table_by_brute_force(size, independent, coloops=0):
    basis = max(independent, key=lambda members: (len(members), sorted(members)))
    circuits = [
        [e, *(member for member in sorted(basis) if basis - {member} | {e} in independent)]
        for e in range(size)
        if e not in basis
    ]
    return table(size + coloops, [*sorted(basis), *range(size, size + coloops)], circuits)
