"""A stored result that was edited is refused as it is read, not by a bare error when it is shown."""

import json

import pytest
from helpers import ROOT

import symbolic_pcl as pcl


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        *(("khun", {"sample": sample}, "a number for each") for sample in ({}, {"beta": "beta"}, {"beta": "oo"})),
        *(("c_mu", {"order": order}, "does not list") for order in ([1], [1, 1], None)),
    ],
)
def test_a_case_that_does_not_fit_its_model(name, changes, message):
    data = json.loads((ROOT / f"tests/data/version1_{name}.json").read_text())
    data["cases"][0] |= changes
    with pytest.raises(pcl.InputError, match=message):
        pcl.from_json(json.dumps(data))
