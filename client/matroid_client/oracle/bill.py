"""What queries cost, and what one request brings back."""

from dataclasses import dataclass
from typing import NamedTuple

from matroid_client.documents import Count
from matroid_client.oracle.batch import Answers


@dataclass(frozen=True)
class Bill:
    """What was spent: the sum of f(|Q|), the number of queries, and the requests they rode in."""

    cost: Count = 0
    queries: Count = 0
    requests: Count = 0

    def __add__(self, other: "Bill") -> "Bill":
        return Bill(
            self.cost + other.cost, self.queries + other.queries, self.requests + other.requests
        )

    def __sub__(self, other: "Bill") -> "Bill":
        return self + Bill(-other.cost, -other.queries, -other.requests)


class Reply(NamedTuple):
    """The answers that one request brought, as a NumPy array of bools, and what it cost."""

    independent: Answers
    cost: int

    @property
    def bill(self) -> Bill:
        return Bill(self.cost, len(self.independent), 1)
