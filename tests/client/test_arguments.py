"""Values that are given by label, and elements that are named by label."""

import numpy as np
import pandas as pd
import pytest

import matroid_client as mc
from matroid_client.arguments import checked_pins, checked_weights, in_element_order


def one_of(labels, **options):
    return mc.FunctionOracle(len(labels), lambda q: len(q) <= 1, labels=labels, **options)


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_weights_by_label_are_matched_wherever_weights_are_taken(kind):
    weights, oracle = kind({"c": 100, "b": 5, "a": 1}), one_of(["a", "b", "c"])
    best = mc.max_weight_basis(oracle, weights)
    assert best.labels == mc.intersect(oracle, oracle, weights).labels == ("c",)
    assert one_of(["a", "b", "c"], weights=weights).weights == (1, 5, 100)


@pytest.mark.parametrize(
    ("labels", "weights", "expected"),
    [
        ("abc", pd.Series([7, 8, 9]), (7, 8, 9)),
        ("abc", pd.Series([7, 8, 9], list("zyx")), (7, 8, 9)),
        ("012", pd.Series([7, 8, 9], [2, 0, 1]), (7, 8, 9)),  # These labels are only stand-ins.
        ("123", pd.Series([7, 8, 9]), (7, 8, 9)),
        ("123", pd.Series([7, 8, 9], [0, 3, 8]), (7, 8, 9)),  # Rows of a filtered table.
        ("aab", pd.Series([7, 8, 9], list("aab")), (7, 8, 9)),
        ("123", pd.Series([7, 8, 9], [3, 1, 2]), (8, 9, 7)),
        ("123", {3: 7, 1: 8, 2: 9}, (8, 9, 7)),
        ("abc", {2: 7, 0: 8, 1: 9}, (8, 9, 7)),
    ],
)
def test_only_an_index_of_labels_changes_the_order(labels, weights, expected):
    assert checked_weights(weights, 3, list(labels)) == expected


@pytest.mark.parametrize("kind", [dict, pd.Series])
@pytest.mark.parametrize(
    ("labels", "keys", "cause"),
    [
        ("abc", "abx", "'x' is no element's label"),
        ("abc", "ab", r"none for element 2 \(c\)"),
        ("aab", "ba", "elements 0 and 1 are both called 'a'"),
        ("123", [1, 2, 4], "'4' is no element's label"),
    ],
)
def test_a_partial_match_is_refused(kind, labels, keys, cause):
    with pytest.raises(mc.InvalidInput, match=cause):
        checked_weights(kind(dict.fromkeys(keys, 1)), 3, list(labels))


def test_two_columns_of_one_table_stay_row_by_row():
    table = pd.DataFrame({"id": [1, 2, 3], "price": [7, 8, 9]}, [3, 1, 2])
    assert one_of(table.id, weights=table.price).weights == (7, 8, 9)


def test_the_rows_of_a_frame_are_matched_too():
    points = pd.DataFrame({"x": [1, 2]}, ["b", "a"])
    assert in_element_order(points, 2, ["a", "b"], "points").x.tolist() == [2, 1]


LABELS = ["a", "b, c", "0", "twin", "twin"]


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ("b, c", (1,)),
        ("0", (2,)),
        (0, (0,)),
        ("#0", (0,)),
        ("a, 4", (0, 4)),
        (np.ones(2, int), (1,)),
    ],
)
def test_elements_are_named_by_number_or_label(chosen, expected):
    assert checked_pins(chosen, None, LABELS) == (expected, ())


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ("twin", "elements 3 and 4"),
        ("d", "'d', which is no label"),
        ([-1], "numbered from 0"),
        ([5], "numbered from 0"),
        ([True], "not True"),
        ([0], r"element 0 \(a\) is both included and excluded"),
    ],
)
def test_a_name_of_no_single_element_is_refused(chosen, cause):
    with pytest.raises(mc.InvalidInput, match=cause):
        checked_pins(chosen, "a", LABELS)
