"""The two billed routes."""

import struct
from itertools import chain

import httpx
import pytest

from tests.support.servers import ledger_total, metric

BINARY = {"Content-Type": "application/vnd.matroid.batch"}
KITE = {"family": "graphic", "edges": [[0, 1], [1, 2], [2, 0], [2, 3]]}


def packed(name, base, queries):
    """One group, laid out as docs/http-api.md says."""
    numbers = [len(base), len(queries), *map(len, queries), *base, *chain(*queries)]
    head = b"MOB1" + struct.pack("<3I", len(name), 1, len(queries))
    return head + name + bytes(-len(name) % 4) + struct.pack(f"<{len(numbers)}i", *numbers)


@pytest.fixture(scope="module")
def http(server):
    server.put("kite", KITE)
    with httpx.Client(base_url=server.url) as client:
        yield client


def test_a_base_is_billed_with_every_query_in_every_form(http):
    single = http.post("/independent", json={"matroid": "kite", "elements": [0, 1, 3]})
    groups = [{"base": [0, 1], "queries": [[3], [2, 3], []]}]
    batch = http.post("/independent/batch", json={"matroid": "kite", "groups": groups})
    body = packed(b"kite", [0, 1], [[3], [2, 3], []])
    binary = http.post("/independent/batch", content=body, headers=BINARY)
    assert single.json() == {"independent": True, "cost": 3}
    assert batch.json() == {"independent": [True, False, True], "cost": 9}
    assert (binary.content, binary.headers["Matroid-Cost"]) == (b"\1\0\1", "9")


def test_the_cost_function_sets_the_reply_and_the_counters(server, http):
    server.put("squared", KITE | {"cost_function": {"power": 2}})
    assert http.get("/matroids/squared").json()["cost_function"] == {"power": 2}
    reply = http.post("/independent", json={"matroid": "squared", "elements": [0, 1, 2]})
    assert reply.json() == {"independent": False, "cost": 9}
    names = "query_cost_total", "query_elements_total", "queries_total", "query_size_count"
    assert [metric(server.url, f"matroid_{n}", matroid="squared") for n in names] == [9, 3, 1, 1]


def single(elements):
    return "/independent", f'{{"matroid": "kite", "elements": [{elements}]}}', {}


@pytest.mark.parametrize(
    ("request_", "status", "code"),
    [
        (single("4"), 422, "element-out-of-range"),
        (single("-1"), 422, "element-out-of-range"),
        (single(10**30), 422, "element-out-of-range"),
        (single("1, 1"), 422, "repeated-element"),
        *((single(bad), 422, "invalid-element") for bad in ("true", '"2"', "2.5", "2.0", "NaN")),
        (("/independent", "{", {}), 400, "malformed-body"),
        (("/independent", b"\xff", {}), 400, "malformed-body"),
        (("/independent", '{"matroid": "kite"}', {}), 422, "invalid-request"),
        (("/independent", '{"matroid": "none", "elements": []}', {}), 404, "unknown-matroid"),
        (
            (
                "/independent/batch",
                '{"matroid": "kite", "groups": [{"base": [0], "queries": [[1], [0]]}]}',
                {},
            ),
            422,
            "repeated-element",
        ),
        (
            ("/independent/batch", packed(b"kite", [0], [[1], [-7]]), BINARY),
            422,
            "element-out-of-range",
        ),
        (
            ("/independent/batch", packed(b"kite", [0], [[1]]) + b"\0", BINARY),
            400,
            "malformed-body",
        ),
        (("/independent/batch", b"MOB1" + b"\xff" * 12, BINARY), 400, "malformed-body"),
    ],
    ids=str,
)
def test_bad_input_gets_a_problem_document_and_no_bill(server, http, request_, status, code):
    path, body, headers = request_
    before = ledger_total(server.url, column="requests")
    reply = http.post(path, content=body, headers=headers)
    assert reply.headers["Content-Type"] == "application/problem+json"
    assert (reply.status_code, reply.json()["code"]) == (status, code)
    assert ledger_total(server.url, column="requests") == before


def test_a_binary_body_that_is_cut_off_anywhere_is_malformed(http):
    body = packed(b"kite", [0, 1], [[3], [2, 3]])
    replies = [
        http.post("/independent/batch", content=body[:n], headers=BINARY) for n in range(len(body))
    ]
    assert {reply.status_code for reply in replies} == {400}


def test_a_retry_is_free_but_the_same_key_buys_no_other_answer(server, http):
    def ask(elements):
        query = {"matroid": "kite", "elements": elements}
        http.post("/independent", json=query, headers={"Idempotency-Key": "k"}).raise_for_status()
        return ledger_total(server.url)

    before = ledger_total(server.url)
    assert [ask(query) - before for query in ([0, 1], [0, 1], [0, 2, 3])] == [2, 2, 5]


def test_a_callers_text_stays_text_in_labels(server, http):
    name = 'a"} 1\\ {x="'
    query = {"matroid": "kite", "elements": [0]}
    http.post("/independent", json=query, headers={"Matroid-Algorithm": name})
    assert metric(server.url, "matroid_query_cost_total", algorithm=name) == 1
