"""The modules that public names were released in. Programs may still import them."""

import sys
from importlib import import_module
from types import ModuleType

NAMES_BY_MODULE = {
    "batch": "Batch Group",
    "comparison": "Comparison compare",
    "costs": "CostFunction",
    "entrants": "Run",
    "experiments": "Experiment experiment",
    "formats.plot": "plot_comparison",
    "oracle": "Bill Oracle Reply",
    "results": "BasisResult Interrupted PartitionResult Progress RankResult Result Witness",
    "solve": "max_weight_basis partition rank",
    "tasks.circuits.conflict": "find_circuit",
    "tasks.rank": "",
    "tasks.rank.result": "RankResult",
    "tasks.rank.solve": "rank",
    "verification": "Verification verify",
}


def install(package: ModuleType) -> None:
    """Put each name of `package` in its old module, which is made if it is no longer there."""
    for old, names in NAMES_BY_MODULE.items():
        path = f"{package.__name__}.{old}"
        module = sys.modules.setdefault(path, ModuleType(path, __doc__))
        vars(module).update({name: getattr(package, name) for name in names.split()})
        parent, _, child = path.rpartition(".")
        setattr(import_module(parent), child, module)
