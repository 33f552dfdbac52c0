"""Results that the first release saved."""

import json
from pathlib import Path

import pytest

import matroid_client as mc
from tests.support.local import KernelOracle

K4 = {"family": "graphic", "edges": [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]]}
STORED = sorted(Path(__file__).with_name("stored_results").iterdir())


@pytest.mark.parametrize("file", STORED, ids=lambda file: file.stem)
def test_a_result_of_version_1_opens_whole_and_verifies(file):
    result = mc.load(file)
    assert json.loads(file.read_text()).items() <= json.loads(mc.to_json(result)).items()
    assert mc.verify(KernelOracle(K4), result)
