"""An optimum that took Definition 3 on trust has met only some of the right-hand sides."""

import pytest

import symbolic_pcl as pcl


@pytest.mark.parametrize("costs", [[1, 2], ["c_1", "c_2"]])
def test_a_trusted_optimum_opens_with_its_domain_and_solution(costs):
    optimum = pcl.models.multiclass_queue(2).minimize(costs, assume_extended=True)
    stored = pcl.from_json(optimum.to_json())
    assert stored == optimum
    assert stored.to_text() == optimum.to_text()
