"""The public graphs, read as simple graphs, with their rows as they are or shuffled."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

import matroid_client as mc
from tests.support.data import definition_in, graph_answers

NINE_GRAPHS = (
    "anna.col",
    "USAir97.net",
    "netscience.gml",
    "rome99.gr",
    "out.opsahl-powergrid",
    "CA-GrQc.txt",
    "polblogs.gml",
    "PGPgiantcompo.graph",
    "wiki-Vote.txt",
)
TWELVE_GRAPHS = ("bio-diseasome.mtx", "airlines.graphml", "celegans.gexf", *NINE_GRAPHS)
# A partition of wiki-Vote takes minutes, so it is left to the benchmark of scale.
ELEVEN_GRAPHS = tuple(name for name in TWELVE_GRAPHS if name != "wiki-Vote.txt")

ORDERS = {"rows as they are": False, "rows shuffled": True}
# Not 0, since weights are a permutation from that seed and would follow the rows.
SHUFFLE_SEED = 12


def data_folder() -> Path:
    if not (folder := os.environ.get("MATROID_TEST_DATA")):
        raise SystemExit("This benchmark needs MATROID_TEST_DATA, the folder of public graphs.")
    return Path(folder)


def graph_definition(name: str, *, shuffled: bool = False) -> dict[str, Any]:
    """A public graph, with its own weights and labels if it has any."""
    exact = definition_in(data_folder() / name, simple=True)
    definition: dict[str, Any] = json.loads(json.dumps(exact, default=float))
    if shuffled:
        order = np.random.RandomState(SHUFFLE_SEED).permutation(len(definition["edges"]))
        for field in "edges", "weights", "labels":
            if rows := definition.get(field):
                definition[field] = [rows[row] for row in order]
    return definition


def hosted(server: mc.Server, name: str, *, shuffled: bool = False) -> mc.Oracle:
    if shuffled:
        return server.host(graph_definition(name, shuffled=True), f"shuffled-{name}")
    return server.host(data_folder() / name, name, simple=True)


def partition_size(name: str) -> int:
    """The published number of forests that a graph needs."""
    return int(graph_answers(data_folder())[name]["simple_partition_size"])
