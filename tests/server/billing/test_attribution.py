"""Two names with one definition share an id, and a run is booked to the name that was used."""

import httpx
import pytest


@pytest.fixture
def twins(server, request):
    """Two new names for one new definition, the older first, and their id."""
    names = [f"{request.node.originalname[-40:].strip('_')}-{word}" for word in ("Köln", "newer")]
    definition = {"family": "uniform", "size": 2, "rank": 1, "labels": names}
    urls = [server.put(name, definition) for name in names]
    return *names, httpx.get(urls[-1]).json()["id"]


def costs(remote, *names):
    lines = remote.usage().usage
    return [sum(line.cost for line in lines if line.matroid == name) for name in names]


def ask(http, matroid, elements, **headers):
    query = {"matroid": matroid, "elements": elements}
    http.post("/independent", json=query, headers=headers).raise_for_status()


def test_runs_that_share_a_connection_keep_their_own_names(remote, twins):
    older, newer, _ = twins
    first, second = remote.connect(older), remote.connect(newer)
    first.is_independent([0, 1])
    second.is_independent([0])
    assert costs(remote, older, newer) == [2, 1]


def test_a_run_keeps_its_name_when_that_is_given_to_another_matroid(server, remote, twins):
    older, newer, _ = twins
    oracle = remote.connect(older)
    server.put(older, {"family": "uniform", "size": 1, "rank": 0})
    assert oracle.is_independent([0])
    assert costs(remote, older, newer) == [1, 0]


def test_a_caller_that_states_no_name_gets_the_one_that_it_looked_up(server, remote, twins):
    older, newer, id = twins
    with httpx.Client(base_url=server.url) as one, httpx.Client(base_url=server.url) as other:
        one.get(f"/matroids/{older}")
        other.get(f"/matroids/{newer}")
        ask(one, id, [0, 1])
        ask(other, id, [0])
    assert costs(remote, older, newer) == [2, 1]


def test_a_stated_name_counts_only_if_it_belongs_to_the_id_that_was_asked(server, remote, twins):
    older, newer, id = twins
    with httpx.Client(base_url=server.url) as http:
        ask(http, id, [0], **{"Matroid-Name": "invented"})
        ask(http, older, [0, 1], **{"Matroid-Name": newer})
    assert costs(remote, older, newer, "invented") == [2, 1, 0]
