"""The Python interface, which later releases must keep."""

import subprocess
import sys

import networkx as nx
import pytest

import matroid_client as mc
from tests.support.local import KernelOracle


def test_the_public_names():
    assert set(mc.__all__) >= {
        *("connect", "host", "private_server", "Server", "Oracle", "HttpOracle", "CostFunction"),
        *("max_weight_basis", "rank", "partition", "verify", "compare", "experiment"),
        *("save", "load", "to_json", "from_json", "read_weights", "plot_comparison"),
        *("Result", "BasisResult", "RankResult", "PartitionResult", "Witness", "Verification"),
        *("Bill", "Progress", "Comparison", "Run", "Experiment"),
        *("Description", "Usage", "Spending", "KeyBudget"),
        *("MatroidError", "InvalidInput", "LoopError", "ResumeMismatch", "NotAMatroid"),
        *("OracleError", "OracleUnreachable", "OracleRefused", "BadReply"),
        *("BudgetExhausted", "Interrupted"),
    }
    assert all(hasattr(mc, name) for name in mc.__all__)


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


def my_greedy(oracle):
    chosen = []
    for element in sorted(range(oracle.size), key=lambda element: -oracle.weights[element]):
        if oracle.is_independent([*chosen, element]):
            chosen.append(element)
    return chosen


def test_a_users_algorithm_is_compared_and_billed_under_its_name(remote):
    oracle = remote.host(nx.les_miserables_graph(), "les-miserables")
    comparison = mc.compare(oracle, algorithms=["greedy", my_greedy])
    ours, theirs = comparison.runs
    billed = [line for line in remote.usage().usage if line.algorithm == "my_greedy"]
    assert comparison.agree
    assert (theirs.answer, theirs.bill) == (ours.answer, ours.bill)
    assert [line.cost for line in billed] == [theirs.bill.cost]
    assert not mc.compare(oracle, algorithms={"ours": "auto", "wrong": lambda _: 7}).agree


def test_a_comparisons_budget_covers_all_of_its_runs():
    oracle = KernelOracle({"family": "uniform", "size": 40, "rank": 20})
    comparison = mc.compare(oracle, budget=900)
    assert [run.exact for run in comparison.runs] == [True, False]
    assert comparison.stopped == "budget"
    assert oracle.bill.cost == comparison.bill.cost <= 900
