"""The list of labels and weights, made at an upload or later from the stored definition."""

import json

import pytest

from matroid_server.catalog import loading
from matroid_server.matroids import FAMILIES, parse_definition

WEIGHTS = [0.1, -3, 1e300, 2**70, 5e-324]


@pytest.mark.parametrize("own_labels", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_both_ways_list_what_was_defined(family, own_labels):
    given = {"family": family, **FAMILIES[family].example, "cost_function": {"power": 1.5}}
    size = parse_definition(given).size
    given["weights"] = (WEIGHTS * size)[:size]
    if own_labels:
        given["labels"] = [f'"é\\{element}' for element in range(size)]
    definition = parse_definition(given)
    uploaded = bytes(loading.list_elements(definition))
    assert json.loads(uploaded) == {"labels": definition.labels, "weights": given["weights"]}
    assert bytes(loading.list_stored_elements(definition.canonical(), size, True)) == uploaded


@pytest.mark.parametrize("size", [0, 1, 3, 7])
def test_hidden_labels_become_numbers(size, monkeypatch):
    monkeypatch.setattr(loading, "_NUMBERS_AT_ONCE", 3)
    stored = parse_definition({"family": "graphic", "edges": [["a", "b"]] * size}).canonical()
    listed = json.loads(bytes(loading.list_stored_elements(stored, size, False)))
    assert listed == {"labels": [str(element) for element in range(size)], "weights": None}
