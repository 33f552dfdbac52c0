"""Prefixes in both forms of the batch route."""

import struct

import httpx
import pytest

BINARY = {"Content-Type": "application/vnd.matroid.batch"}
KITE = {"family": "graphic", "edges": [[0, 1], [1, 2], [2, 0], [2, 3]]}
NAME = "prefix-kite"


@pytest.fixture(scope="module")
def http(server):
    server.put(NAME, KITE)
    with httpx.Client(base_url=server.url) as client:
        yield client


def ask(http, *groups):
    return http.post("/independent/batch", json={"matroid": NAME, "groups": groups})


def packed(prefixes):
    """The base 0, 1, 2, and three queries that add {2}, {3} and nothing."""
    numbers = [3, 3, 1, 1, 0, *prefixes, 0, 1, 2, 2, 3]
    head = b"MOB2" + struct.pack("<3I", len(NAME), 1, 3) + NAME.encode() + b"\0"
    return head + struct.pack(f"<{len(numbers)}i", *numbers)


def test_each_query_is_billed_for_its_prefix_and_its_extras(http):
    group = {"base": [0, 1, 2], "queries": [[2], [3], []], "prefixes": [1, 2, 3]}
    assert "prefixes" in http.get(f"/matroids/{NAME}").json()["features"]
    assert ask(http, group).json() == {"independent": [True, True, False], "cost": 8}
    binary = http.post("/independent/batch", content=packed([1, 2, 3]), headers=BINARY)
    assert (binary.content, binary.headers["Matroid-Cost"]) == (b"\1\1\0", "8")


def test_a_group_without_prefixes_holds_its_whole_base_beside_one_with_them(http):
    whole = {"base": [0, 1], "queries": [[2]]}
    reply = ask(http, whole, whole | {"prefixes": [1]}, {"queries": [], "prefixes": []})
    assert reply.json() == {"independent": [False, True], "cost": 5}


@pytest.mark.parametrize(
    ("prefixes", "detail"),
    [
        ([1], "groups[0] needs one prefix for each of its queries, but has 1 for 2"),
        ([], "but has 0 for 2"),
        ([1, 3], "the prefix 3 of query 1 is out of range"),
        ([2, 1], "must never shrink"),
        ([-1, 1], "groups[0].prefixes[0]: input should be greater than or equal to 0"),
        ([0, 10**30], "groups[0].prefixes[1]"),
        ([0, 1.5], "groups[0].prefixes[1]: input should be a valid integer"),
        (2, "groups[0].prefixes: input should be a valid array"),
    ],
)
def test_wrong_prefixes_are_refused(http, prefixes, detail):
    reply = ask(http, {"base": [0, 1], "queries": [[], []], "prefixes": prefixes})
    assert (reply.status_code, reply.json()["code"]) == (422, "invalid-request")
    assert detail in reply.json()["detail"]


@pytest.mark.parametrize(
    ("prefixes", "status"), [([], 400), ([1, 2], 400), ([1, 2, 4], 422), ([-1, 2, 3], 422)]
)
def test_wrong_packed_prefixes_are_refused(http, prefixes, status):
    reply = http.post("/independent/batch", content=packed(prefixes), headers=BINARY)
    assert reply.status_code == status
