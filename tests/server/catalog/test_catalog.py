"""Hosting, replacing and deleting matroids."""

import gzip

import httpx
import pytest

from matroid_server.catalog.cache import Cache


def uniform(rank):
    # An id lives while any name holds it. The labels set these apart from other tests'.
    return {"family": "uniform", "size": 3, "rank": rank, "labels": ["only", "in", "catalog"]}


@pytest.fixture
def http(server):
    with httpx.Client(base_url=server.url, timeout=120) as client:
        yield client


def test_an_id_outlives_its_name_until_it_is_deleted(http):
    def ask(matroid):
        return http.post("/independent", json={"matroid": matroid, "elements": [0, 1]})

    old = http.put("/matroids/changing", json=uniform(1)).json()["id"]
    http.put("/matroids/changing", json=uniform(2))
    assert [ask(matroid).json()["independent"] for matroid in (old, "changing")] == [False, True]
    assert http.delete("/matroids/changing").status_code == 204
    assert [ask(matroid).status_code for matroid in (old, "changing")] == [404, 404]


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("kept", '{"family": "uniform", "size": 3, "rank": 1, "colour": 2}', 422),
        ("kept", '{"family": "uniform", "size": 1, "rank": 1, "weights": [NaN]}', 422),
        ("kept", '{"family": "uniform", "size": 1, "rank": 1, "weights": [1e999]}', 422),
        ("kept", '{"family": "uniform", "size": 1000000000000, "rank": 1}', 413),
        ("kept?simpel=1", "a b\n", 422),
        ("kept?capacity=-1", "group\na\n", 422),
        ("id:0", "a b\n", 422),
    ],
)
def test_a_refused_upload_changes_nothing(http, path, body, status):
    http.put("/matroids/kept", json=uniform(3))
    before = http.get("/matroids").json()
    assert http.put(f"/matroids/{path}", content=body).status_code == status
    assert http.get("/matroids").json() == before


@pytest.mark.parametrize(
    ("method", "name", "code", "detail"),
    [
        ("PUT", "team/roads", "invalid-name", "'team/roads' is not a valid name"),
        ("PUT", "team%2Froads", "invalid-name", "'team/roads' is not a valid name"),
        ("PUT", "kept/elements", "invalid-name", "'kept/elements' is not a valid name"),
        ("GET", "team%2froads", "unknown-matroid", "'team/roads' is not a valid name"),
        ("GET", "team%2Froads/elements", "unknown-matroid", "'team/roads' is not a valid name"),
        ("GET", "kept%2Felements", "unknown-matroid", "'kept/elements' is not a valid name"),
        ("DELETE", "kept%2F", "unknown-matroid", "'kept/' is not a valid name"),
        ("GET", "team/roads", "unknown-route", "name cannot hold a '/'"),
        ("DELETE", "team/roads", "unknown-route", "name cannot hold a '/'"),
    ],
)
def test_a_slash_in_a_name_is_named_as_the_fault(http, method, name, code, detail):
    http.put("/matroids/kept", json=uniform(3))
    problem = http.request(method, f"/matroids/{name}", json=uniform(1)).json()
    assert problem["code"] == code
    assert detail in problem["detail"]


def test_a_files_bytes_are_read_with_options_in_the_query(http):
    content = gzip.compress("Von;Nach;km\nKöln;Bonn;27,5\nBonn;Köln;28\n".encode("cp1252"))
    hosted = http.put("/matroids/rhine?simple&weight-column=km", content=content).json()
    assert "1 element, weights from column 'km'" in hosted["notes"][0]
    elements = http.get("/matroids/rhine/elements").json()
    assert elements == {"labels": ["Köln -- Bonn"], "weights": [27.5]}


def test_a_large_file_is_read_in_another_process(http):
    content = "".join(f"{i} {i + 1}\n" for i in range(100_000))
    assert http.put("/matroids/long", content=content).json()["size"] == 100_000
    assert http.post("/independent", json={"matroid": "long", "elements": [5]}).json()[
        "independent"
    ]
    assert "row 100001" in http.put("/matroids/long", content=content + "7\n").json()["detail"]


@pytest.mark.parametrize(
    "family", [{"family": "hard-rank", "epsilon": 0.1}, {"family": "hard-partition"}]
)
def test_nothing_shown_gives_a_hard_instance_away(http, family):
    shown = []
    for name, secret in ("one", {"seed": 1}), ("two", {"seed": 2, "truncated": True}):
        hosted = http.put(f"/matroids/{name}", json=family | {"m": 30} | secret).json()
        shown.append(
            (hosted | {"name": "", "id": ""}, http.get(f"/matroids/{name}/elements").json())
        )
    assert shown[0] == shown[1]


def test_the_cache_drops_the_least_recently_used():
    cache = Cache(250_000)
    for key in "a", "b", "a", "c":
        cache.put(key, key.upper(), 100_000)
    assert [cache.get(key) for key in "abc"] == ["A", None, "C"]
