"""Both sides read a cost function alike."""

import pytest

import matroid_client as mc
from matroid_server.errors import InputError
from matroid_server.matroids import parse_definition_json


def test_a_fractional_cost_is_told_that_costs_are_whole_numbers():
    cause = r"cost_function.fixed must be a whole number, 0 or more, not 0\.002; costs are whole"
    with pytest.raises(mc.InvalidInput, match=cause):
        mc.CostFunction.parse({"fixed": 0.002, "per_element": 1})
    with pytest.raises(InputError, match=cause):
        parse_definition_json(
            '{"family": "named", "name": "fano",'
            ' "cost_function": {"fixed": 0.002, "per_element": 1}}'
        )


def test_the_client_keeps_the_form_that_resume_files_recorded_and_has_no_limit():
    assert repr(mc.CostFunction.parse({"power": 2.0}).spec) == "{'power': 2.0}"
    assert mc.CostFunction.parse({"power": 100.5})(10_000) == 10**402
