"""Oracles without the HTTP hop, for tests that run an algorithm thousands of times."""

import numpy as np

from matroid_client.oracle.bill import Reply
from matroid_client.oracle.costs import CostFunction
from matroid_client.oracle.protocol import Oracle
from matroid_server import matroids


class KernelOracle(Oracle):
    """The server's own checks and kernels, called in this process."""

    axioms = "proven"
    takes_prefixes = True

    def __init__(self, definition):
        parsed = matroids.parse_definition(definition)
        price = CostFunction.parse(parsed.cost_function.spec)
        super().__init__(parsed.size, id="kernel", cost_function=price)
        self._matroid = parsed.build()

    def nullity(self):
        """Of the whole ground set, which no algorithm may ask."""
        return self._matroid.nullity(np.arange(self.size))

    def send(self, batch):
        asked = matroids.Batch(*batch.sections, batch.prefixes)
        asked.check(self.size)
        return Reply(self._matroid.answer(asked), self.cost_function.total(batch.sizes()))


class FunctionOracle(Oracle):
    """Any yes-or-no function of a frozenset, whether or not it is a matroid."""

    def __init__(self, size, independent):
        super().__init__(size, id="function")
        self._independent = independent

    def send(self, batch):
        queries = [query.tolist() for query in batch.queries()]
        assert all(len(set(query)) == len(query) for query in queries)
        answers = [self._independent(frozenset(query)) for query in queries]
        return Reply(np.array(answers, np.bool_), sum(map(len, queries)))
