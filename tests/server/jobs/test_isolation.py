"""Long work holds up nobody, and ends with its caller and with the server."""

import json
import math
import select
import signal
import socket
from contextlib import contextmanager

import httpx
import numpy as np
import pytest

import matroid_client as mc
from matroid_server.api.placing import Place, is_quick_to_price, place_for
from matroid_server.catalog.loading import prepare_stored
from matroid_server.matroids import FAMILIES, Batch, CostFunction, parse_definition
from tests.server.matroids.test_prefixes import with_prefixes
from tests.support.processes import alive, computing, descendants, needs_proc
from tests.support.servers import ledger_total, metric, running_server, wait_until

# Each query takes the dual a pass over the ground set, so the batch takes minutes.
SLOW = {"family": "dual", "of": {"family": "uniform", "size": 9_000_000, "rank": 2}}
ENDLESS = json.dumps({"matroid": "slow", "groups": [{"queries": [[0]]}] * 5000}).encode()


@contextmanager
def endless_request(server, headers=""):
    """A request that is being computed, and whose caller leaves when the block ends."""
    head = "POST /independent/batch HTTP/1.1\r\nHost: localhost\r\n"
    head += f"{headers}Content-Length: {len(ENDLESS)}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port)) as connection:
        wait_until(lambda: not computing(descendants(server.process.pid)))
        connection.sendall(head.encode() + ENDLESS)
        yield wait_until(lambda: computing(descendants(server.process.pid)))


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("isolation")) as server:
        server.put("slow", SLOW)
        yield server


@needs_proc
@pytest.mark.parametrize("headers", ["", "Idempotency-Key: 1\r\n"])
def test_work_stops_unbilled_when_its_caller_leaves(own, headers):
    abandoned = metric(own.url, "matroid_http_errors_total", code="abandoned")
    with endless_request(own, headers):
        assert httpx.get(f"{own.url}/readyz").is_success
    wait_until(lambda: metric(own.url, "matroid_http_errors_total", code="abandoned") > abandoned)
    wait_until(lambda: not computing(descendants(own.process.pid)), seconds=20)
    assert ledger_total(own.url) == 0


@needs_proc
def test_kill_9_leaves_no_process_behind(tmp_path):
    with running_server(tmp_path) as server:
        server.put("slow", SLOW)
        with endless_request(server):
            children = descendants(server.process.pid)
            server.process.kill()
            wait_until(lambda: not alive(children), seconds=20)


def test_work_is_never_refused_for_its_estimate(remote):
    path = {"family": "graphic", "edges": [[v, v + 1] for v in range(8000)]}
    union = {"family": "union", "of": [path, path]}
    assert parse_definition(union).build().work(Batch.single(range(8000))) > 10**11
    with mc.private_server() as private:
        for server in private, remote:
            assert server.host(union, "two-paths").is_independent(range(8000))
            assert not server.host({"family": "dual", "of": union}, "loops").is_independent([0])


@needs_proc
def test_work_is_stopped_unbilled_for_the_time_that_it_really_takes(tmp_path):
    (tmp_path / "slow.json").write_text(json.dumps(SLOW))
    with running_server(tmp_path, tmp_path / "slow.json", "--work-timeout", 2) as server:
        stopped = httpx.post(f"{server.url}/independent/batch", content=ENDLESS, timeout=120)
        assert (stopped.status_code, ledger_total(server.url)) == (413, 0)
        assert "stopped after 2 s" in stopped.json()["detail"]
        wait_until(lambda: not computing(descendants(server.process.pid)), seconds=20)


def test_a_large_json_batch_does_not_wait_for_uploads(server):
    """Finding the rank of this union takes many minutes, and building its dual needs that."""
    edges = np.random.RandomState(0).randint(9000, size=(18_000, 2)).tolist()
    graph = {"family": "graphic", "edges": edges}
    slow = {"family": "dual", "of": {"family": "union", "of": [graph, graph]}}
    body = json.dumps(slow).encode()
    head = f"PUT /matroids/never HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    server.put("pairs", {"family": "uniform", "size": 2, "rank": 1})
    batch = {"matroid": "pairs", "groups": [{"queries": [[0]]}] * 200_000}
    address = "127.0.0.1", httpx.URL(server.url).port
    with socket.create_connection(address) as one, socket.create_connection(address) as two:
        for upload in one, two:
            upload.sendall(head.encode() + body)
        reply = httpx.post(f"{server.url}/independent/batch", json=batch, timeout=120)
        assert reply.json()["cost"] == 200_000
        assert select.select([one, two], [], [], 0)[0] == []


@needs_proc
def test_a_second_ctrl_c_ends_a_server_whose_children_were_spawned(tmp_path):
    program = """
from matroid_server.app.cli import main
from matroid_server.jobs.pool import Pool
Pool.__init__.__kwdefaults__["fork"] = False
main()
"""
    with running_server(tmp_path, python=("-c", program)) as server:
        server.put("slow", SLOW)
        with endless_request(server) as children:
            server.process.send_signal(signal.SIGINT)
            wait_until(lambda: "Waiting for connections" in server.log.read_text())
            server.process.send_signal(signal.SIGINT)
            server.process.wait(60)
            wait_until(lambda: not alive(children), seconds=20)


def test_a_matroid_of_many_members_is_asked_only_in_children(server):
    many = {"family": "union", "of": [{"family": "scheduling", "deadlines": [0, 1]}] * 2000}
    assert not prepare_stored(json.dumps(many).encode()).is_light
    server.put("many-members", many)
    groups = [{"queries": [[0], [1]]}]
    reply = httpx.post(
        f"{server.url}/independent/batch", json={"matroid": "many-members", "groups": groups}
    )
    assert reply.json() == {"independent": [False, True], "cost": 2}


def place(definition, batch, shared=True):
    return place_for(parse_definition(definition).build(), batch, shared=shared)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_small_query_needs_no_thread_or_child(family):
    assert place({"family": family, **FAMILIES[family].example}, Batch.single([0, 1])) is Place.LOOP


def test_work_that_holds_the_gil_goes_to_a_child_unless_the_server_is_private():
    linear = {"family": "linear", "columns": np.eye(50, dtype=int).tolist()}
    assert place(linear, Batch.single(range(50))) is Place.CHILD
    assert place(linear, Batch.single(range(50)), shared=False) is not Place.CHILD


def test_an_element_that_is_far_slower_than_average_cannot_stop_the_event_loop():
    """Element 0 accepts 20,000 slots and the others none, so the estimate is far too low."""
    skewed = {"family": "transversal", "neighbours": [list(range(20_000)), *[[]] * 20_000]}
    pairs = Batch.sharing(np.empty(0, np.int32), [np.arange(2, dtype=np.int32)] * 1000)
    assert place(skewed, pairs, shared=False) is Place.LOOP
    assert place(skewed, pairs) is Place.CHILD


def test_a_thread_gets_no_batch_that_runs_python_for_each_of_many_queries():
    many = with_prefixes([([0], [(1, [])] * 150_000)])
    assert place({"family": "graphic", "edges": [[0, 1]]}, many) is Place.THREAD
    assert place({"family": "bases", "size": 1, "bases": [[0]]}, many) is Place.CHILD


def test_many_prices_that_need_long_arithmetic_are_added_up_exactly_in_a_child(server):
    sizes, power = np.arange(5000, 5020, dtype=np.int32), {"power": 3.5}
    assert not is_quick_to_price(CostFunction.parse(power), sizes)
    server.put("dear", {"family": "uniform", "size": 5020, "rank": 1, "cost_function": power})
    group = {"base": list(range(5020)), "queries": [[]] * 20, "prefixes": sizes.tolist()}
    reply = httpx.post(
        f"{server.url}/independent/batch", json={"matroid": "dear", "groups": [group]}
    )
    assert reply.json()["cost"] == sum(math.isqrt(size**7 - 1) + 1 for size in sizes.tolist())
