"""Queries about prefixes have the same answers and bill, whichever features a server offers."""

import json

import httpx
import networkx as nx
import numpy as np
import pytest

import matroid_client as mc
from matroid_client.oracle.batch import Group, PrefixGroup
from tests.support.third_party import serving

EDGES = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 0)]
QUERIES = [[3], [0, 2], [0, 1, 2], [0, 1, 3, 4], [0, 1, 3, 4, 5], [3, 4, 0], [3, 4, 2, 5]]


def ints(*numbers):
    return np.array(numbers, np.int32)


BATCH = mc.Batch.of(
    [
        PrefixGroup(ints(0, 1, 3, 4), ints(3, 2, 2, 5), ints(1, 1, 1, 0, 1), ints(0, 1, 2, 4, 4)),
        Group(ints(3, 4), ints(0, 2, 5), ints(1, 2)),
    ]
)


@pytest.mark.parametrize(
    ("offer", "sends_prefixes"),
    [
        ({"features": ["batch", "binary", "prefixes"]}, True),
        ({"features": ["batch", "prefixes"]}, True),
        ({"features": ["binary", "prefixes"], "limits": {"batch_queries": 2}}, True),
        ({"features": ["batch", "binary"]}, False),
        ({"features": ["batch"]}, False),
        ({"features": ["prefixes"]}, False),
    ],
    ids=str,
)
def test_prefixes_travel_only_to_a_server_that_offers_them(server, offer, sends_prefixes):
    server.put("prefix-wire", {"family": "graphic", "edges": EDGES})
    bodies = []

    def reply(method, path, headers, body):
        bodies.append(body)
        sent = client.request(method, server.url + path, headers=dict(headers), content=body)
        describing = path == "/matroids/prefix-wire"
        return 200, sent.headers, json.loads(sent.content) | offer if describing else sent.content

    with httpx.Client() as client, serving(reply) as url:
        with mc.connect("prefix-wire", server=url) as oracle:
            answers = oracle.answer(BATCH)
    forests = [nx.is_forest(nx.Graph([EDGES[e] for e in query])) for query in QUERIES]
    assert answers.tolist() == forests
    assert (oracle.bill.cost, oracle.bill.queries) == (sum(map(len, QUERIES)), len(QUERIES))
    assert any(body[:4] == b"MOB2" or b'"prefixes"' in body for body in bodies) == sends_prefixes
