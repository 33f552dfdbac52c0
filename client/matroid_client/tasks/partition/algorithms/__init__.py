"""The algorithms that find a smallest partition."""

from matroid_client.algorithms import lockstep
from matroid_client.tasks.partition.algorithms.auto import auto_partition
from matroid_client.tasks.partition.algorithms.parallel import parallel_partition
from matroid_client.tasks.partition.algorithms.push_relabel import push_relabel
from matroid_client.tasks.partition.algorithms.state import Algorithm

# Resume files of version 1 hold no facts, so auto and push-relabel must keep their queries.
ALGORITHMS = {
    "auto": Algorithm(auto_partition, revision=1),
    "parallel": Algorithm(parallel_partition, revision=1 + lockstep.REVISION),
    "push-relabel": Algorithm(push_relabel, revision=1),
}

ADVICE = "auto is made for a low bill, and parallel for few requests. push-relabel is the paper's."
"""For the help of --algorithm."""
