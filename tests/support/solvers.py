"""The runs that the stored resume files were made by."""

from functools import partial

import matroid_client as mc
from tests.support.graphs import CLIQUES, distinct_weights

WEIGHTS = distinct_weights(len(CLIQUES["edges"]))
SOLVERS = {
    "basis": partial(mc.max_weight_basis, weights=WEIGHTS),
    "greedy": partial(mc.max_weight_basis, algorithm="greedy"),
    "circumference": partial(mc.rank, algorithm="bounded-circumference", circumference=2),
    "rank": mc.rank,
    "partition": mc.partition,
    "push-relabel": partial(mc.partition, algorithm="push-relabel"),
}
