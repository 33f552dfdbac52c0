"""The client's bill equals the ledger through lost replies and crashes, and retries are bounded."""

import itertools
from contextlib import ExitStack, suppress
from random import Random

import httpx
import numpy as np
import pytest

import matroid_client as mc
from matroid_server.billing.ledger import Charge, Ledger, Line, Outcome
from matroid_server.limits import MAX_RECOMPUTATIONS
from matroid_server.storage.database import Database
from tests.support.servers import add_key, bearer, free_port, ledger_total, running_server
from tests.support.third_party import serving

RANK, SIZE = 40, 60
_random = Random(0)
# Small queries are answered in the server's process, and the later, larger ones in a child.
MATRIX = {
    "family": "linear",
    "columns": [[_random.randint(-999, 999) for _ in range(RANK)] for _ in range(SIZE)],
}
HEAVY = {"matroid": "matrix", "elements": list(range(RANK))}


def test_the_bill_is_the_ledger_through_dropped_replies_and_a_kill_9(tmp_path):
    """The server is killed after it has charged a request whose reply is then lost."""
    port, numbers, killed = free_port(), itertools.count(1), []

    def reply(method, path, headers, body):
        with suppress(httpx.TransportError):
            sent = http.request(method, server.url + path, headers=dict(headers), content=body)
            number = next(numbers)
            if number == 64:
                server.process.kill()
                killed.append(server.process.wait())
                stack.enter_context(running_server(tmp_path, port=port))
            return None if number % 4 == 0 else (sent.status_code, sent.headers, sent.content)

    with ExitStack() as stack:
        server = stack.enter_context(running_server(tmp_path, port=port))
        server.put("matrix", MATRIX)
        http = stack.enter_context(httpx.Client(timeout=120))
        with serving(reply) as url, mc.connect("matrix", server=url, patience=120) as oracle:
            answers = [oracle.is_independent(range(size)) for size in range(SIZE)]
            bill = oracle.bill
        assert killed
        assert answers == [size <= RANK for size in range(SIZE)]
        assert ledger_total(server.url) == bill.cost == sum(range(SIZE))
        assert ledger_total(server.url, column="requests") == bill.requests == SIZE


def test_retries_on_a_spent_budget_are_answered_from_memory_and_buy_nothing_new(tmp_path):
    with running_server(tmp_path) as server:
        server.put("matrix", MATRIX)
        key = bearer(add_key(server.database, "spender", budget=RANK))
        with httpx.Client(base_url=server.url, headers=key, timeout=120) as http:
            *retries, new = (
                http.post("/independent", json=HEAVY, headers={"Idempotency-Key": attempt})
                for attempt in ["same"] * (MAX_RECOMPUTATIONS + 3) + ["new"]
            )
        assert {reply.text for reply in retries} == {f'{{"independent":true,"cost":{RANK}}}'}
        assert new.json()["code"] == "budget-exceeded"
        assert ledger_total(server.url, key) == RANK


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_paid_work_is_done_again_only_a_few_times_on_all_replicas_together(kind, request, tmp_path):
    url = str(tmp_path / "oracle.db")
    if kind == "postgresql":
        url = request.getfixturevalue("postgres").new_database()
    add_key(url, "spender", budget=3)
    database = Database(url, timeout=30)
    replicas = itertools.cycle(ledgers := [Ledger(database), Ledger(database)])

    def post(fingerprint, **when):
        charge = Charge(Line("spender", "m", "a"), 3, np.array([3]), fingerprint, **when)
        [outcome], _ = next(replicas).post([charge])
        return getattr(outcome, "code", outcome)

    assert [post(b"one", before_work=True), post(b"one")] == [Outcome.MAY_COMPUTE, Outcome.CHARGED]
    again = [post(b"one", before_work=True) for _ in range(MAX_RECOMPUTATIONS + 1)]
    assert again == [Outcome.MAY_COMPUTE] * MAX_RECOMPUTATIONS + ["too-many-retries"]
    assert post(b"one") is Outcome.ALREADY_PAID
    assert post(b"two", before_work=True) == "budget-exceeded"
    for opened in *ledgers, database:
        opened.close()
