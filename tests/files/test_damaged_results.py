"""A stored result that was edited is refused as it is read, not by a bare error when it is shown."""

import json

import pytest
from helpers import ROOT

import symbolic_pcl as pcl


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        *(("khun", {"sample": sample}, "a number for each") for sample in ({}, {"beta": "beta"}, {"beta": "oo"})),
        *(("khun", {"sample": {"beta": beta}}, "outside the domain") for beta in ("1", "67")),
        *(("c_mu", {"order": order}, "does not list") for order in ([1], [1, 1], None)),
    ],
)
def test_a_case_that_does_not_fit_its_model(name, changes, message):
    data = json.loads((ROOT / f"tests/data/version1_{name}.json").read_text())
    data["cases"][0] |= changes
    with pytest.raises(pcl.InputError, match=message):
        pcl.from_json(json.dumps(data))


def stored_age(costs):
    return json.loads(pcl.derive(pcl.models.rules.age_of_information(costs=costs)).to_json())


def test_a_theorem_whose_cases_never_hold():
    data = stored_age("h")
    data["index"] = [data["index"][0] | {"where": "1 < 0"}] * 2
    with pytest.raises(pcl.InputError, match="never holds"):
        pcl.from_json(json.dumps(data))


def test_an_inequality_of_an_unknown_name_is_shown_by_that_name():
    data = stored_age("h (200 - h)")
    data["undecided"]["inequality"]["name"] = "pull at infinity"
    assert "pull, far out" in repr(pcl.from_json(json.dumps(data)))


def test_a_model_that_no_longer_holds_its_points():
    data = json.loads((ROOT / "tests/data/version1_khun.json").read_text())
    data["model"]["arm"]["beta"] = "214085000*beta"
    with pytest.raises(pcl.CheckError, match="outside the domain"):
        repr(pcl.from_json(json.dumps(data)))
