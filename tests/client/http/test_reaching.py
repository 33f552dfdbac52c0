"""What a user is told when a server or a matroid cannot be reached."""

import socket
import subprocess
import sys

import pytest

import matroid_client as mc
from matroid_client.http.address import Address
from tests.support.third_party import serving

SMALL = {"family": "uniform", "size": 3, "rank": 1}


@pytest.fixture
def closed_port():
    with socket.socket() as bound:  # and not listening, so it refuses connections
        bound.bind(("127.0.0.1", 0))
        yield bound.getsockname()[1]


def use_proxy(monkeypatch, url):
    for name in "http_proxy", "https_proxy", "all_proxy":
        monkeypatch.setenv(name, url)
    for name in "no_proxy", "NO_PROXY":
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_refused_connection_says_how_to_start_a_server(scheme, closed_port):
    with mc.Server(f"{scheme}://127.0.0.1:{closed_port}", proxies=False) as server:
        with pytest.raises(mc.OracleUnreachable, match="Start one with 'matroid-server serve'"):
            server.list()


def test_a_proxy_that_refuses_is_not_taken_for_the_server(closed_port, monkeypatch):
    use_proxy(monkeypatch, f"http://127.0.0.1:{closed_port}")
    with pytest.raises(mc.OracleUnreachable, match="cannot reach the proxy"):
        mc.connect("any", server="http://oracle.invalid")


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "LOCALHOST"])
def test_a_request_to_this_machine_never_goes_to_a_proxy(host, server, closed_port, monkeypatch):
    server.put("near", SMALL)
    use_proxy(monkeypatch, f"http://127.0.0.1:{closed_port}")
    with mc.connect("near", server=server.url.replace("127.0.0.1", host)) as oracle:
        assert oracle.is_independent([0])
    # TLS goes through other code. Only the server itself can answer with something that is not TLS.
    with pytest.raises(mc.OracleUnreachable, match="SSL"):
        mc.connect("near", server=server.url.replace("http://127.0.0.1", f"https://{host}"))


def test_which_hosts_are_this_machine():
    here = ["127.8.9.10", "[::1]", "[::ffff:127.0.0.1]", "0.0.0.0", "localhost.", "app.localhost"]
    elsewhere = ["192.0.2.1", "localhost.example", "127.0.0.1.example", "notlocalhost", "oracle"]
    assert [h for h in here + elsewhere if Address.parse(f"http://{h}").is_loopback] == here


@pytest.mark.parametrize("name", ["team/roads", "roads/", "/roads", "roads/elements"])
def test_a_name_with_a_slash_is_refused_for_that_reason(remote, name):
    for attempt in remote.connect, remote.delete, lambda name: remote.push(SMALL, name):
        with pytest.raises(mc.MatroidError, match=r"cannot hold a '/'|not a valid name"):
            attempt(name)


def test_a_url_with_a_slash_in_its_name_is_refused_for_that_reason(server):
    with pytest.raises(mc.InvalidInput, match="'team/roads' is not a name"):
        mc.connect(f"{server.url}/matroids/team/roads")


def test_another_server_may_allow_a_slash_in_a_name():
    def reply(method, path, headers, body):
        return (200, {}, {"size": 5}) if path == "/matroids/team%2Froads" else (404, {}, b"")

    with serving(reply) as url:
        with mc.connect("team/roads", server=url) as by_name:
            assert by_name.size == 5
        with mc.connect(f"{url}/matroids/team%2Froads") as by_url:
            assert by_url.size == 5


def test_a_private_server_frees_its_standard_input_before_it_imports_numpy():
    program = """
import os, sys, time
from matroid_server.app import private

def report(token, files):
    is_null = os.path.samestat(os.fstat(0), os.stat(os.devnull))
    print(token, is_null, "numpy" in sys.modules, flush=True)
    time.sleep(99)

private._serve = report
private.serve_privately()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as child:
        child.stdin.write(b"key\n")
        assert child.stdout.readline().split() == [b"key", b"True", b"False"]
        child.stdin.close()
        assert child.wait(60) == 0
