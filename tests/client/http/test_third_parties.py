"""Servers that offer less than ours, or that misbehave."""

import json

import httpx
import networkx as nx
import pytest

import matroid_client as mc
from tests.support.graphs import graphic
from tests.support.servers import free_port
from tests.support.third_party import minimal_oracle, serving


def at_most_two(query):
    return 200, {}, {"independent": len(query["elements"]) <= 2}


def test_two_routes_are_enough():
    with minimal_oracle({"size": 5}, at_most_two) as url, mc.connect(url) as oracle:
        basis, parts = mc.max_weight_basis(oracle, algorithm="greedy"), mc.partition(oracle)
    assert (basis.matroid, basis.labels, basis.weight) == ("theirs", ("0", "1"), 2)
    assert basis.bill == mc.Bill(cost=12 + 2, queries=5 + 1, requests=5 + 1)
    assert parts.size == 3
    assert parts.bill.requests == parts.bill.queries


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        ((200, {}, b"<html>"), mc.BadReply),
        ((200, {}, {}), mc.BadReply),
        ((200, {}, {"independent": 0}), mc.BadReply),
        ((200, {}, {"independent": "false"}), mc.BadReply),
        ((200, {}, {"independent": None}), mc.BadReply),
        ((200, {}, {"independent": False, "cost": -1}), mc.BadReply),
        ((500, {}, {"independent": False}), mc.OracleRefused),
        ((502, {}, b""), mc.OracleRefused),
        (None, mc.OracleUnreachable),
    ],
)
def test_a_failure_is_never_an_answer_and_is_not_sent_again(reply, error):
    asked = []
    with minimal_oracle({"size": 5}, lambda query: asked.append(query) or reply) as url:
        with mc.connect(url) as oracle, pytest.raises(error):
            mc.rank(oracle)
    assert len(asked) == 1
    assert oracle.bill == mc.Bill()


@pytest.mark.parametrize(("failure", "resend"), [(None, True), ((429, {}, b""), False)])
def test_a_retry_needs_permission_unless_nothing_can_have_been_billed(failure, resend):
    replies = [failure, (200, {}, {"independent": True})]
    with minimal_oracle({"size": 5}, lambda query: replies.pop(0)) as url:
        with mc.connect(url, resend=resend) as oracle:
            assert oracle.is_independent([1])


@pytest.mark.parametrize("description", [{}, {"size": -1}, {"size": 2.5}, [], b"nonsense"])
def test_a_description_must_have_a_size(description):
    with minimal_oracle(description, at_most_two) as url, pytest.raises(mc.BadReply):
        mc.connect(url)


def test_a_server_that_is_down_is_named():
    with pytest.raises(mc.OracleUnreachable, match=r"cannot reach http://127\.0\.0\.1"):
        mc.connect(f"http://127.0.0.1:{free_port()}/matroids/any")


@pytest.mark.parametrize(
    "offer",
    [
        {"features": []},
        {"features": ["batch"]},
        {"limits": {"batch_queries": 3, "batch_bytes": 99}},
    ],
    ids=str,
)
def test_features_and_limits_change_the_requests_and_never_the_bill(server, remote, offer):
    full = remote.host(graphic(nx.karate_club_graph()), "karate")

    def reply(method, path, headers, body):
        sent = client.request(method, server.url + path, headers=dict(headers), content=body)
        describing = path == "/matroids/karate"
        return 200, sent.headers, json.loads(sent.content) | offer if describing else sent.content

    with httpx.Client() as client, serving(reply) as url:
        with mc.connect("karate", server=url) as reduced:
            expected, found = mc.partition(full), mc.partition(reduced)
    assert found.parts == expected.parts
    assert (found.bill.cost, found.bill.queries) == (expected.bill.cost, expected.bill.queries)
    assert (found.bill.requests > expected.bill.requests) == (offer != {"features": ["batch"]})
