"""The Python interface, which later releases must keep."""

import doctest
import importlib
import inspect
import operator
import re
import subprocess
import sys

import networkx as nx
import pytest

import matroid_client as mc
from tests.support.local import KernelOracle

# Each name by the module that defined it, in the first release and then in the second.
RELEASED = [
    *{
        "comparison": "Comparison compare",
        "costs": "CostFunction",
        "entrants": "Run",
        "errors": "BadReply BudgetExhausted InvalidInput LoopError MatroidError NotAMatroid "
        "OracleError OracleRefused OracleUnreachable ResumeMismatch",
        "experiments": "Experiment experiment",
        "formats.plot": "plot_comparison",
        "formats.result_json": "from_json load to_json",
        "formats.saving": "save",
        "formats.weights": "read_weights",
        "http.documents": "Description KeyBudget Spending Usage",
        "http.oracle": "HttpOracle",
        "http.private": "host private_server",
        "http.server": "Server connect",
        "oracle": "Bill Oracle",
        "results": "BasisResult Interrupted PartitionResult Progress RankResult Result Witness",
        "solve": "max_weight_basis partition rank",
        "verification": "Verification verify",
    }.items(),
    *{
        "analysis.candidates": "Run",
        "analysis.comparison": "Comparison compare",
        "analysis.comparison_plot": "plot_comparison",
        "analysis.experiments": "Experiment experiment",
        "hints.opening": "read_hint",
        "hints.report": "HintReport",
        "http.twice": "host_twice",
        "oracle.batch": "Batch Group",
        "oracle.bill": "Bill Reply",
        "oracle.costs": "CostFunction",
        "oracle.function": "FunctionOracle",
        "oracle.protocol": "Oracle",
        "running.results": "Interrupted Progress Result",
        "tasks.basis.result": "BasisResult",
        "tasks.basis.solve": "max_weight_basis",
        "tasks.circuits.conflict": "find_circuit",
        "tasks.circuits.result": "CircuitsResult",
        "tasks.circuits.solve": "circuits",
        "tasks.intersection.result": "IntersectionResult WeightSplit",
        "tasks.intersection.solve": "intersect",
        "tasks.packing.result": "PackingResult",
        "tasks.packing.solve": "pack",
        "tasks.partition.result": "PartitionResult Witness",
        "tasks.partition.solve": "partition",
        "tasks.rank.result": "RankResult",
        "tasks.rank.solve": "rank",
        "tasks.verification": "Verification verify",
    }.items(),
]
PUBLIC = {name: getattr(mc, name) for name in mc.__all__}
EXPLAINED = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
EXPLAINED |= {name: PUBLIC[name] for name in ("FunctionOracle", "Oracle", "Server")}
EXPLAINED["CostFunction.parse"] = mc.CostFunction.parse
for method in "connect", "host", "push", "describe", "list", "delete", "usage":
    EXPLAINED[f"Server.{method}"] = getattr(mc.Server, method)


@pytest.mark.parametrize(("module", "names"), RELEASED)
def test_a_released_name_is_exported_and_still_in_its_old_modules(module, names):
    found = importlib.import_module(f"matroid_client.{module}")
    for name in names.split():
        assert getattr(found, name) is PUBLIC[name]
        assert operator.attrgetter(f"{module}.{name}")(mc) is PUBLIC[name]


@pytest.mark.parametrize("name", EXPLAINED)
def test_help_explains_every_parameter_and_its_example_runs(name, server, tmp_path, monkeypatch):
    text = inspect.getdoc(EXPLAINED[name])
    explained = re.findall(r"^    \**(\w+): ", text.partition("Args:")[2], re.MULTILINE)
    assert set(explained) == set(inspect.signature(EXPLAINED[name]).parameters) - {"self"}

    monkeypatch.chdir(tmp_path)
    server.put("roads", {"family": "graphic", "edges": [[i, i + 1] for i in range(36)]})
    text = text.replace("http://localhost:8000", server.url)
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed


def test_the_client_loads_nothing_of_the_servers():
    program = "import sys, matroid_client.cli.app; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert "matroid_client.cli" in loaded
    assert not loaded & {
        "matroid_server",
        "fastapi",
        "numba",
        "sqlalchemy",
        "uvicorn",
        "matplotlib",
    }


def test_a_multigraph_is_hosted_edge_for_edge():
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from([("a", "b", 1), ("a", "b", 5), ("b", (1, 2), 2.5), (1, "1", 1)])
    with mc.host(graph) as oracle:
        tree = mc.max_weight_basis(oracle)
    assert (tree.weight, tree.labels) == (8.5, ("a -- b", "b -- (1, 2)", "1 -- 1"))
    with pytest.raises(mc.OracleError, match="closed"):
        oracle.is_independent([0])


@pytest.mark.parametrize(
    "query", [[5], [-1], [10**30], [1, 1], [True], ["2"], [2.5], [float("nan")]], ids=str
)
def test_a_bad_query_is_refused_before_it_is_sent(query):
    oracle = KernelOracle({"family": "uniform", "size": 5, "rank": 2})
    with pytest.raises(mc.InvalidInput, match="element"):
        oracle.are_independent([[0], query])
    assert oracle.bill == mc.Bill()


@pytest.mark.parametrize(
    "program",
    [
        "from matroid_client.tasks.rank.solve import rank",
        "import matroid_client as mc; mc.formats.plot.plot_comparison",
        "from matroid_client import *; rank",
        "import matroid_client as mc; assert 'rank' in dir(mc) and not hasattr(mc, 'ranks')",
        "import sys, matroid_client.cli; assert 'numpy' not in sys.modules",
    ],
)
def test_names_load_on_first_use_by_any_route(program):
    subprocess.run([sys.executable, "-c", program], check=True)
