"""Every family and construction, by the name that a definition's `family` gives."""

from matroid_server.matroids.families import (
    bases,
    convex_transversal,
    direct_sum,
    dual,
    gammoid,
    graphic,
    hard,
    laminar,
    linear,
    minor,
    named,
    partition,
    relaxation,
    scheduling,
    transversal,
    truncation,
    uniform,
    union,
)
from matroid_server.matroids.family import Family

_REGISTERED: list[type[Family]] = [
    graphic.Graphic,
    graphic.Bicircular,
    partition.Partition,
    uniform.Uniform,
    scheduling.Scheduling,
    convex_transversal.ConvexTransversal,
    transversal.Transversal,
    gammoid.Gammoid,
    laminar.Laminar,
    linear.Linear,
    bases.Bases,
    named.Named,
    truncation.Truncation,
    relaxation.Relaxation,
    union.Union,
    direct_sum.DirectSum,
    dual.Dual,
    minor.Minor,
    hard.HardRank,
    hard.HardPartition,
]

FAMILIES = {family.name: family for family in _REGISTERED}
