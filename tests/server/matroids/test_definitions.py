"""Definitions that are refused, and the price of a query."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from matroid_client import CostFunction as ClientCost
from matroid_server.errors import InputError, LimitExceeded
from matroid_server.matroids import FAMILIES, CostFunction, parse_definition, parse_definition_json

U = {"family": "uniform", "size": 3, "rank": 1}


@pytest.mark.parametrize(
    ("definition", "cause"),
    [
        ([], "must be a JSON object"),
        ({"family": "grafic"}, 'did you mean "graphic"'),
        (U | {"colour": 1}, 'unknown field "colour"'),
        (U | {"rank": True}, "rank must be an integer, not true"),
        (U | {"weights": [1, math.nan, 2]}, "weights[1] must be a finite number"),
        (U | {"weights": [1, 2, math.inf]}, "weights[2] must be a finite number"),
        (U | {"labels": ["a"]}, "labels has 1 items, but there are 3"),
        (U | {"cost_function": {"power": -1}}, "cost_function.power"),
        ({"family": "graphic", "edges": [[1, 2], [3]]}, "edges[1] must be a list of 2"),
        ({"family": "partition", "groups": ["a"], "capacities": {}}, 'the group "a"'),
        ({"family": "convex-transversal", "intervals": [[2, 1]]}, "intervals[0] ends at 1"),
        ({"family": "linear", "columns": [[1]], "field": 4}, '"rational" or a prime'),
        ({"family": "linear", "columns": [[0.5]], "field": 2}, "no value modulo 2"),
        ({"family": "linear", "columns": [[1], [1, 2]]}, "columns[1] must be a list of 1"),
        ({"family": "bases", "size": 4, "bases": [[0, 1], [2, 3]]}, "is not a matroid: no element"),
        ({"family": "bases", "size": 4, "bases": [[0, 1], [2]]}, "is not a matroid"),
        ({"family": "bases", "size": 4, "bases": []}, "every matroid has a basis"),
        ({"family": "union", "of": [U, U | {"size": 4}]}, "share one ground set"),
        ({"family": "minor", "of": U, "delete": [1], "contract": [1]}, "element 1 is in both"),
        ({"family": "dual", "of": U | {"weights": [1, 2, 3]}}, "belongs at the top level"),
        ({"family": "hard-rank", "m": 5, "epsilon": 0.1}, "a multiple of 1/m"),
        ({"family": "hard-partition", "m": 5, "alpha": 3}, "a multiple of alpha"),
        (
            {
                "family": "laminar",
                "size": 3,
                "sets": [{"elements": pair, "capacity": 1} for pair in ([0, 1], [1, 2])],
            },
            "sets[1] and sets[0] overlap",
        ),
    ],
)
def test_a_refusal_names_the_cause(definition, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        parse_definition(definition)


def nested(depth, wrap):
    return (
        wrap(nested(depth - 1, wrap)) if depth else {"family": "scheduling", "deadlines": [1] * 9}
    )


@pytest.mark.parametrize(
    "definition",
    [
        U | {"size": 10**15},
        {"family": "hard-rank", "m": 10**12},
        {"family": "laminar", "size": 10**15, "sets": []},
        {"family": "direct-sum", "of": [U | {"size": 10**7}] * 2},
        nested(40, lambda of: {"family": "dual", "of": of}),
    ],
)
def test_a_small_definition_of_something_huge_is_refused(definition):
    with pytest.raises(LimitExceeded):
        parse_definition(definition).build()


@pytest.mark.parametrize("text", ["{", "[" * 100_000, '{"a": 1, "a": 2}', b"\xff\xfe\xfa"])
def test_text_that_is_not_a_definition_is_refused(text):
    with pytest.raises(InputError):
        parse_definition_json(text)


json_values = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 5) | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=2), inner, max_size=2)
    ),
    max_leaves=8,
)


@pytest.mark.parametrize("family", FAMILIES)
@given(data=st.data())
def test_any_value_in_any_field_is_refused_or_builds(family, data):
    example = FAMILIES[family].example
    changed = {data.draw(st.sampled_from([*example, "weights"])): data.draw(json_values)}
    try:
        definition = parse_definition({"family": family, **example, **changed})
    except InputError as refusal:
        message = str(refusal)
    else:
        message = ""
        assert definition.build().nullity([]) == 0
    assert message.isprintable()


@pytest.mark.parametrize(
    ("spec", "formula"),
    [
        ("linear", lambda s: s),
        ("constant", lambda s: 1),
        ("nlogn", lambda s: s * math.ceil(math.log2(s + 1))),
        ({"power": 2}, lambda s: s * s),
        ({"power": 1.5}, lambda s: math.isqrt(s**3 - 1) + 1 if s else 0),
        ({"power": 4}, lambda s: s**4),
        ({"fixed": 7, "per_element": 3}, lambda s: 7 + 3 * s),
    ],
)
def test_server_and_client_price_a_query_by_the_formula(spec, formula):
    sizes = [*range(70), 1023, 1024, 10**6, 10**7]
    for price in CostFunction.parse(spec), ClientCost.parse(spec):
        assert list(map(price, sizes)) == list(map(formula, sizes))
        assert price.total(np.array(sizes, np.int32)) == sum(map(formula, sizes))
