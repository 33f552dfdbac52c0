"""`matroid intersect` and its `verify`, as processes."""

import json
from pathlib import Path

import pytest

import matroid_client as mc
from matroid_client.cli.options import Connection
from matroid_client.cli.reading import Reading
from matroid_client.cli.sides import SideOptions
from tests.support.pairs import colourful_forest, oracles
from tests.support.servers import add_key, bearer, ledger_total, matroid, running_server

OFFERS = Path(__file__).parents[4] / "examples" / "tables" / "offers.csv"


def test_one_file_is_read_twice_and_its_result_verified(tmp_path):
    (file := tmp_path / "offers.csv").write_text(OFFERS.read_text() + "Gus,,99\n,guard,99\n")
    saved = tmp_path / "best.json"
    options = "--first", "group=worker", "--second", "group=job", "--second", "skip-incomplete"
    options += "--first", "skip-incomplete=yes"
    solved = matroid("intersect", file, *options, "--largest", "--output", saved)
    assert (
        "Heaviest of the largest common independent sets: 6 elements, weight 230" in solved.stdout
    )
    assert matroid("verify", file, saved, *options).returncode == 0


def test_two_servers_have_their_own_keys_prices_and_hints(tmp_path):
    graph, colours, weights = colourful_forest()
    (model := tmp_path / "model.json").write_text(json.dumps(graph))
    with running_server(tmp_path / "one") as one, running_server(tmp_path / "two") as two:
        keys = [add_key(server.database, "me", admin=True) for server in (one, two)]
        first = one.put("graph", graph, bearer(keys[0]))
        priced = colours | {"weights": weights, "cost_function": "constant"}
        two.put("colours", priced, bearer(keys[1]))
        env = {"MATROID_FIRST_API_KEY": keys[0], "MATROID_SECOND_API_KEY": keys[1]}
        sources = first, "colours", "--second", f"server={two.url}"
        saved = tmp_path / "best.json"
        run = "intersect", *sources, "--first", f"hint={model}", "--output", saved
        run += "--resume", tmp_path / "run"
        stopped = matroid(*run, "--budget", 2000, env=env)
        assert (stopped.returncode, "weighs at most" in stopped.stdout) == (3, True)
        assert matroid(*run, env=env).returncode == 0
        result = mc.load(saved)
        assert [bill.cost for bill in result.bills] == [
            ledger_total(server.url, bearer(key))
            for server, key in zip((one, two), keys, strict=True)
        ]
        assert result.weight == mc.intersect(*oracles(graph, colours), weights).weight
        assert result.hints[0].held > 0
        assert matroid("verify", *sources, saved, env=env).returncode == 0


def test_a_sides_options_replace_the_shared_ones():
    first, second = SideOptions(["weight-column=a=b", "simple=no"], ["capacity=0"]).settings(
        Connection()
    )
    shared = Reading(simple=True, capacity=2)
    assert first.reading(shared) == Reading(weight_column="a=b", capacity=2)
    assert second.reading(shared) == Reading(simple=True, capacity=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["grup=job"], "did you mean group"),
        (["group"], "needs a value"),
        (["group=a", "group=b"], "gives group twice"),
        (["capacity=-1"], "must be a whole number"),
        (["simple=maybe"], "must be yes or no"),
        (["key=secret"], "set MATROID_SECOND_API_KEY$"),
    ],
)
def test_a_bad_option_for_a_side_is_named(options, message):
    with pytest.raises(mc.InvalidInput, match=message):
        SideOptions(second=options).settings(Connection())
