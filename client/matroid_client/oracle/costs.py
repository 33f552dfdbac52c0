"""The price f(|Q|) of a query, as a matroid's description states it."""

from typing import Self

from matroid_client.errors import InvalidInput
from matroid_common import costs


class CostFunction(costs.CostFunction):
    """A non-decreasing function from a query's size to its price, in exact integers.

    Every oracle has one as its `cost_function`, and `parse` makes one. Call it with a size.
    """

    @classmethod
    def parse(cls, spec: object) -> Self:
        """The cost function that a definition or a description states.

        Args:
            spec: "linear", "constant", "nlogn", {"power": p} or {"fixed": a, "per_element": b}.

        Example:
            >>> import matroid_client as mc
            >>> mc.CostFunction.parse({"fixed": 50, "per_element": 2})(10)
            70
        """
        return cls.of(spec, "cost_function", InvalidInput)


LINEAR = CostFunction.parse("linear")
