"""Keys, roles and who may listen where."""

from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest

from matroid_server.app import startup
from matroid_server.settings import Settings
from tests.support.servers import add_key, bearer, run_command, running_server

EDGE = {"family": "graphic", "edges": [["a", "b"]]}
# With an ordinary key. Every route of the OpenAPI document must be here.
ROUTES = {
    ("POST", "/independent"): 200,
    ("POST", "/independent/batch"): 200,
    ("GET", "/matroids"): 200,
    ("GET", "/matroids/{name}"): 200,
    ("GET", "/matroids/{name}/elements"): 200,
    ("GET", "/matroids/{name}/price"): 200,
    ("PUT", "/matroids/{name}"): 403,
    ("DELETE", "/matroids/{name}"): 403,
    ("GET", "/usage"): 200,
    ("GET", "/whoami"): 200,
    ("GET", "/metrics"): 403,
    ("GET", "/healthz"): 200,
    ("GET", "/readyz"): 200,
}
BODIES = {
    "/independent": {"matroid": "edge", "elements": [0]},
    "/independent/batch": {"matroid": "edge", "groups": [{"queries": [[0]]}]},
}


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keyed")
    with running_server(folder, env={"MATROID_METRICS_TOKEN": "scraper"}) as server:
        admin = run_command("keys", "add", "admin", "--admin", "--database", server.database).stdout
        keys = {name: add_key(server.database, name) for name in ("ordinary", "revoked")}
        run_command("keys", "revoke", "revoked", env={"MATROID_DATABASE": server.database})
        server.put("edge", EDGE, bearer(admin.strip()))
        with httpx.Client(base_url=server.url) as http:
            yield SimpleNamespace(
                server=server, http=http, admin=admin.strip(), folder=folder, **keys
            )


def test_every_route_is_listed_here(keyed):
    paths = keyed.http.get("/openapi.json").json()["paths"]
    assert {(method.upper(), path) for path in paths for method in paths[path]} == set(ROUTES)


@pytest.mark.parametrize(("method", "route"), ROUTES)
def test_each_route_with_no_key_a_wrong_a_revoked_and_an_ordinary_one(keyed, method, route):
    statuses = [
        keyed.http.request(
            method, route.format(name="edge"), json=BODIES.get(route, EDGE), headers=headers
        ).status_code
        for headers in ({}, bearer("mo_wrong"), bearer(keyed.revoked), bearer(keyed.ordinary))
    ]
    refused = 200 if route in ("/healthz", "/readyz") else 401
    assert statuses == [refused, refused, refused, ROUTES[method, route]]


def test_the_metrics_token_opens_only_the_metrics(keyed):
    replies = [keyed.http.get(path, headers=bearer("scraper")) for path in ("/metrics", "/usage")]
    assert [reply.status_code for reply in replies] == [200, 401]


def test_only_an_admin_sees_other_keys_usage(keyed):
    def seen_by(key):
        keyed.http.post("/independent", json=BODIES["/independent"], headers=bearer(key))
        return {
            line["key"] for line in keyed.http.get("/usage", headers=bearer(key)).json()["usage"]
        }

    seen = list(map(seen_by, (keyed.ordinary, keyed.admin, keyed.ordinary)))
    assert seen[1:] == [{"admin", "ordinary"}, {"ordinary"}]


@pytest.mark.parametrize("form", ["json", "csv"])
def test_no_filter_shows_an_ordinary_key_anothers_spending(keyed, form):
    for key in keyed.admin, keyed.ordinary:
        keyed.http.post("/independent", json=BODIES["/independent"], headers=bearer(key))

    def ask(**filters):
        query = filters | {"format": form}
        return keyed.http.get("/usage", params=query, headers=bearer(keyed.ordinary))

    # A key that exists is refused in the same words as one that does not.
    assert ask(key="admin").json() == ask(key="nobody").json()
    assert ask(key="admin").status_code == 403
    for filters in {"key": "ordinary"}, {"by": "hour"}, {"since": "2020-01"}, {"matroid": "edge"}:
        assert "ordinary" in ask(**filters).text
        assert "admin" not in ask(**filters).text


def test_hidden_labels_are_numbers_to_an_ordinary_key(keyed):
    secret = {"family": "graphic", "edges": [["x", "y"]]}
    id = keyed.http.put(
        "/matroids/secret?hide-labels", json=secret, headers=bearer(keyed.admin)
    ).json()["id"]
    for path in "/matroids/secret/elements", f"/matroids/{id}/elements":
        replies = [
            keyed.http.get(path, headers=bearer(key)) for key in (keyed.admin, keyed.ordinary)
        ]
        assert [reply.json()["labels"] for reply in replies] == [["x -- y"], ["0"]]


def test_keys_are_neither_stored_nor_logged_nor_listed(keyed):
    listing = run_command("keys", "list", "--database", keyed.server.database).stdout
    written = b"".join(map(Path.read_bytes, keyed.folder.iterdir())) + listing.encode()
    assert ["revoked", "ordinary", "revoked", "none", "0"] in map(str.split, listing.splitlines())
    assert not any(key.encode() in written for key in (keyed.admin, keyed.ordinary, keyed.revoked))


def test_a_server_without_keys_will_not_listen_beyond_loopback(tmp_path):
    done = run_command("serve", "--host", "0.0.0.0", "--port", 0, cwd=tmp_path)
    assert done.returncode == 2
    assert "refusing to listen on 0.0.0.0 without keys" in done.stderr


@pytest.mark.parametrize(
    ("host", "token", "warned"),
    [("0.0.0.0", None, True), ("0.0.0.0", "secret", False), ("127.0.0.1", None, False)],
)
def test_a_server_with_keys_warns_if_others_can_read_its_metrics(host, token, warned, caplog):
    startup._check_exposure(Settings(host=host, metrics_token=token), has_keys=True)
    assert ("--metrics-token" in caplog.text) == warned


@pytest.mark.parametrize("headers", [{"Origin": "http://site.example"}, {"Host": "site.example"}])
def test_a_web_page_cannot_use_an_open_server(server, headers):
    assert httpx.get(f"{server.url}/matroids", headers=headers).json()["code"] == "foreign-origin"
