"""The gallery of known results: its verdicts, its page, and its numbers against policy iteration in fractions."""

import importlib
import os
import sys
from fractions import Fraction

import pytest
from helpers import ROOT
from known_models import MODELS, advantage

import symbolic_pcl as pcl

sys.path.insert(0, str(ROOT))
gallery = importlib.import_module("paper_examples.gallery.entries")
page = importlib.import_module("paper_examples.gallery.page")

LONG_RUN = int(os.environ.get("PCL_TEST_SCALE", "1")) > 1
ENTRIES, FINDINGS = gallery.read_entries(), gallery.read_findings()
TOLERANCE = Fraction(1, 2000)  # Above the error of the truncations, and below every difference that the page reports.


def each(entries):
    return pytest.mark.parametrize("entry", entries, ids=lambda entry: entry.name)


def holds(entry):
    return FINDINGS[entry.name]["holds"]


@each([entry for entry in ENTRIES if holds(entry) is not None and (LONG_RUN or not entry.slow)])
@pytest.mark.slow
def test_a_decided_result_gets_the_verdict_on_the_page(entry):
    _, verdict = entry.check()
    assert verdict.holds is holds(entry) is entry.is_index


@pytest.mark.skipif(not LONG_RUN, reason="PCL_TEST_SCALE is 1")
@each([entry for entry in ENTRIES if holds(entry) is None])
def test_an_undecided_result_gets_no_wrong_verdict(entry):
    _, verdict = entry.check()
    assert verdict.holds in (None, entry.is_index)
    assert verdict.evidence != ("disagrees" if entry.is_index else "agrees")


@each([entry for entry in ENTRIES if not holds(entry)])
def test_an_unproved_result_against_policy_iteration(entry):
    """The plotted index is where the state turns passive, and the formula differs from it just if the page says so."""
    finding = FINDINGS[entry.name]
    point = {name: Fraction(value) for name, value in entry.plot.get("at", {}).items()}
    step, beta = MODELS[entry.name](point)
    rows = list(zip(entry.states, finding["index"], finding["formula"], strict=True))
    worst = max(rows, key=lambda row: abs(row[1] - row[2]))
    assert (abs(worst[1] - worst[2]) < 2 * TOLERANCE) is entry.is_index
    for state, index, _ in rows if LONG_RUN else [worst]:
        start = Fraction(state) if isinstance(state, str) else state
        below, above = (advantage(step, beta, start, Fraction(str(index)) + gap) for gap in (-TOLERANCE, TOLERANCE))
        assert below > 0 > above


def test_the_exact_index_that_the_page_gives_for_the_ehrenfest_project():
    (entry,) = [entry for entry in ENTRIES if entry.name == "ehrenfest"]
    formula = entry.remarks.split("$")[1]
    assert pcl.derive(pcl.load_model(entry.path).arm.arm(K=4)).verify(f"W(x) = {formula}").holds


def test_the_page_and_the_bibliography_are_current():
    assert (ROOT / "docs/gallery.md").read_text("utf-8") == page.gallery_page(ENTRIES, FINDINGS), "run `make gallery`"
    assert (ROOT / "docs/bibliography.md").read_text("utf-8") == page.bibliography(), "run `make gallery`"


def test_every_model_file_source_and_plot_belongs_to_an_entry():
    names = {entry.name for entry in ENTRIES}
    assert len(names) == len(ENTRIES) >= 20
    assert {path.stem for path in gallery.FOLDER.glob("*/*.toml")} == names | {"entries"}
    assert {path.stem for path in (ROOT / "docs/gallery").iterdir()} == names
    assert {entry.source for entry in ENTRIES} == set(page.SOURCES)
