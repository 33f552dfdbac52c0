"""The algorithms that find a best basis, and so the rank."""

from matroid_client.algorithms.basis.auto import auto_basis
from matroid_client.algorithms.basis.bounded_circumference import bounded_circumference
from matroid_client.algorithms.basis.greedy import greedy
from matroid_client.algorithms.basis.parallel import parallel_basis
from matroid_client.algorithms.basis.state import Algorithm

# Resume files of version 1 hold no facts, so all but `parallel` must keep their queries.
ALGORITHMS = {
    "auto": Algorithm(auto_basis, revision=1),
    "parallel": Algorithm(parallel_basis, revision=3),
    "greedy": Algorithm(greedy, revision=1),
    "bounded-circumference": Algorithm(bounded_circumference, revision=1, needs_circumference=True),
}

ADVICE = (
    "auto never pays over 1.1 times what greedy does, and less if related rows are together. "
    "parallel pays somewhat more, in far fewer requests."
)
"""For the help of --algorithm."""
