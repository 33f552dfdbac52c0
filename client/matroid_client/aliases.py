"""The modules that public names were released in. Programs may still import them."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

NAMES_BY_MODULE = {
    "analysis.comparison_plot": "plot_comparison",
    "batch": "Batch Group",
    "comparison": "Comparison compare",
    "costs": "CostFunction",
    "entrants": "Run",
    "experiments": "Experiment experiment",
    "formats.plot": "plot_comparison",
    "results": "BasisResult Interrupted PartitionResult Progress RankResult Result Witness",
    "solve": "max_weight_basis partition rank",
    "tasks.circuits.conflict": "find_circuit",
    "tasks.rank": "",
    "tasks.rank.result": "RankResult",
    "tasks.rank.solve": "rank",
    "verification": "Verification verify",
}


class _OldModules(MetaPathFinder, Loader):
    """Makes such a module when it is imported, out of today's names."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != __package__ or old not in NAMES_BY_MODULE:
            return None
        return ModuleSpec(name, self, is_package=not NAMES_BY_MODULE[old])

    def exec_module(self, module: ModuleType) -> None:
        public = import_module(f"{__package__}.public")
        names = NAMES_BY_MODULE[module.__name__.partition(".")[2]].split()
        vars(module).update({name: getattr(public, name) for name in names})


def install() -> None:
    sys.meta_path.append(_OldModules())
