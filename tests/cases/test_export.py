"""What is exported is what was derived, and nothing else is lost by writing it."""

import sys

import pytest
from helpers import ROOT

import symbolic_pcl as pcl
from symbolic_pcl.cli.main import main


def one(reward):
    return pcl.derive(pcl.RestlessBandit([[1]], [[1]], R0=0, R1=reward, beta="1/2"))


@pytest.mark.parametrize(
    "options",
    [
        {"names": {"p": "q"}},
        {"names": {"q": "u"}, "where": {"u": "1 - p"}},
        {"names": {"u": "q"}, "where": {"u": "1 - p"}},
        {"names": {"u": "p"}, "where": {"u": "1 - p"}},
    ],
)
def test_a_new_name_never_merges_two_symbols(options):
    result = one("(1 - p)^2 q")
    for shown in (result, result.indices, result.cases, result.cases[0], result.steps):
        with pytest.raises(pcl.InputError, match="names: two symbols would both be called"):
            shown.to_latex(**options)


def test_two_names_can_be_exchanged():
    assert "q + 2 p" in one("p + 2 q").indices.to_latex(names={"p": "q", "q": "p"})


def test_a_name_that_the_page_made_up_gives_way():
    queue = pcl.derive(pcl.models.admission_queue(4))
    assert "t_{1}" in queue.proof.to_latex()
    assert "u_{1}" in queue.proof.to_latex(names={"mu": "t_1"})


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev and symbolic links")
def test_output_through_a_link_to_an_open_log_is_added_to_it(tmp_path):
    with (tmp_path / "log").open("w") as log:
        print("before", file=log, flush=True)
        (tmp_path / "out").symlink_to(f"/dev/fd/{log.fileno()}")
        assert main(["derive", str(ROOT / "paper_examples/section6.toml"), "-o", str(tmp_path / "out")]) == 0
    assert (tmp_path / "log").read_text().startswith("before\nIndexable")
