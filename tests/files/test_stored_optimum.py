"""An optimum that took Definition 3 on trust has met only some of the right-hand sides."""

import json

import pytest

import symbolic_pcl as pcl


@pytest.mark.parametrize("costs", [[1, 2], ["c_1", "c_2"]])
def test_a_trusted_optimum_opens_with_its_domain_and_solution(costs):
    optimum = pcl.models.multiclass_queue(2).minimize(costs, assume_extended=True)
    stored = pcl.from_json(optimum.to_json())
    assert stored == optimum
    assert stored.to_text() == optimum.to_text()


def test_an_optimum_with_a_zero_weight_is_refused():
    weights = pcl.WeightedGreedoid(pcl.Greedoid.powerset([1, 2]), lambda e, S: 1)
    data = json.loads(pcl.GreedoidPolytope(weights, lambda S: len(S) ** 2).minimize([2, 1]).to_json())
    for row in data["model"]["sets"]:
        row["weights"] = ["0"] * len(row["weights"])
    with pytest.raises(pcl.InputError, match="A weight is zero"):
        pcl.from_json(json.dumps(data))
