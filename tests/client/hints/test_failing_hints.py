"""A hint never breaks a run: not by failing, nor through numba or its cache."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from itertools import count

import networkx as nx
import pytest

import matroid_client as mc
from matroid_client.hints.knowledge import Model
from matroid_client.hints.predictors import Prediction, Predictor
from tests.support.graphs import distinct_weights, graphic
from tests.support.hints import model_of, table_by_networkx
from tests.support.local import KernelOracle
from tests.support.pairs import partition

HINTS_FAIL = True

GRAPH = graphic(nx.powerlaw_cluster_graph(80, 3, 0.7, seed=1))
SIZE = len(GRAPH["edges"])
WEIGHTS = distinct_weights(SIZE)
TABLE = table_by_networkx(GRAPH["edges"])


def verified_without_circuits(oracle, hint):
    best = mc.max_weight_basis(KernelOracle(GRAPH), WEIGHTS, algorithm="parallel")
    return mc.verify(oracle, replace(best, circuits=None), hint=hint).valid


def intersected(oracle, hint):
    colours = KernelOracle(partition([element % 30 for element in range(SIZE)], 3))
    return mc.intersect(oracle, colours, WEIGHTS, first_hint=hint).weight


ANSWERS = {
    "basis": lambda oracle, hint: mc.max_weight_basis(oracle, WEIGHTS, hint=hint).elements,
    "parallel": lambda oracle, hint: mc.rank(oracle, hint=hint, algorithm="parallel").rank,
    "circuits": lambda oracle, hint: mc.circuits(oracle, hint=hint).components,
    "partition": lambda oracle, hint: mc.partition(oracle, hint=hint).size,
    "intersect": intersected,
    "verify": verified_without_circuits,
}


def fail_from(monkeypatch, first_failure, error):
    """Make predictions and their circuits fail, from the call of this number on."""
    calls = count()

    def failing(method):
        def call(*arguments):
            if next(calls) >= first_failure:
                raise error
            return method(*arguments)

        return call

    monkeypatch.setattr(Predictor, "predict", failing(Predictor.predict))
    for name in "circuits", "short_circuits":
        monkeypatch.setattr(Prediction, name, failing(getattr(Prediction, name)))
    monkeypatch.setattr(Model, "_hosted", lambda model, _: KernelOracle(model._definition))


@pytest.mark.parametrize("task", ANSWERS)
@pytest.mark.parametrize(
    ("first_failure", "error"), [(0, mc.OracleRefused("too much work", 413)), (1, MemoryError())]
)
def test_a_hint_that_fails_in_mid_run_is_named_once_and_changes_no_answer(
    task, first_failure, error, monkeypatch, caplog
):
    right = ANSWERS[task](KernelOracle(GRAPH), None)
    fail_from(monkeypatch, first_failure, error)
    assert ANSWERS[task](KernelOracle(GRAPH), model_of(GRAPH)) == right
    [message] = caplog.messages
    assert message.startswith("the hint failed, so the run goes on without it: ")
    assert message.endswith(("too much work", "MemoryError()"))


class Lost(KernelOracle):
    error, requests = mc.OracleUnreachable("the server is gone"), 0

    def send(self, batch):
        self.requests += 1
        if self.requests > 1:
            raise self.error
        return super().send(batch)


@pytest.mark.parametrize("task", ANSWERS)
def test_a_model_whose_private_server_is_lost_changes_no_answer(task, monkeypatch, caplog):
    monkeypatch.setattr(Model, "_hosted", lambda model, _: Lost(model._definition))
    # No predictor knows this family, so the model is asked on its server.
    model = model_of({"family": "dual", "of": {"family": "dual", "of": GRAPH}})
    assert ANSWERS[task](KernelOracle(GRAPH), model) == ANSWERS[task](KernelOracle(GRAPH), None)
    assert caplog.messages == ["the hint failed, so the run goes on without it: the server is gone"]


@pytest.mark.parametrize("task", ["basis", "circuits", "intersect", "verify"])
def test_a_failure_of_the_oracle_itself_is_not_put_down_to_the_hint(task, caplog):
    with pytest.raises(mc.OracleUnreachable):
        ANSWERS[task](Lost(GRAPH), TABLE)
    assert not caplog.messages


def test_ctrl_c_while_the_model_is_partitioned_does_not_give_the_models_result(monkeypatch):
    class Stopped(Lost):
        error = KeyboardInterrupt()

    monkeypatch.setattr(Model, "_hosted", lambda model, _: Stopped(model._definition))
    with pytest.raises(KeyboardInterrupt) as stop:
        mc.partition(KernelOracle(GRAPH), hint=model_of(GRAPH))
    assert not hasattr(stop.value, "result")


PROGRAM = """
import json, sys
sys.modules.update(dict.fromkeys(sys.argv[2:]))
import matroid_client as mc

table = mc.load(sys.argv[1])
rests = {circuit[0]: circuit[1:] for circuit in table.circuits}
vectors = [sum(1 << member for member in rests.get(e, [e])) for e in range(table.size)]

def independent(chosen):
    rows = []
    for element in chosen:
        vector = vectors[element]
        for row in rows:
            vector = min(vector, vector ^ row)
        rows.append(vector)
    return all(rows)

weights = [element * 37 % 101 for element in range(table.size)]
best = mc.max_weight_basis(mc.FunctionOracle(table.size, independent), weights, hint=sys.argv[1])
print(json.dumps([best.weight, best.hint.held]))
"""


def test_a_saved_result_is_a_hint_without_numba_or_the_server(tmp_path):
    mc.save(TABLE, file := tmp_path / "table.json")
    command = [sys.executable, "-c", PROGRAM, file, "numba", "matroid_server"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    weights = [element * 37 % 101 for element in range(SIZE)]
    best = mc.max_weight_basis(KernelOracle(GRAPH), weights, hint=TABLE)
    assert json.loads(done.stdout) == [best.weight, best.hint.held]
    assert best.hint.held > SIZE // 2
    [note] = done.stderr.splitlines()
    assert "pip install numba" in note


def test_a_damaged_or_unwritable_cache_of_numba_is_not_fatal(tmp_path):
    program = """
import resource, sys
import numpy as np
from matroid_client.hints.predictors.graphic import GraphPredictor
if sys.argv[1:]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
edges = np.arange(3, dtype=np.int32)
print(GraphPredictor(edges, np.array([[0, 1], [1, 2], [2, 0]], np.int32)).predict(edges).spanned)
"""

    def spanned(*arguments):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        command = [sys.executable, "-c", program, *arguments]
        return subprocess.check_output(command, env=environment, text=True).strip()

    assert spanned() == "[2]"
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert spanned("with a full disk") == "[2]"
