"""Exported LaTeX compiles and fits the page."""

import re
import shutil
import subprocess

import pytest
import sympy as sp
from gallery import RESULTS, others, result

import symbolic_pcl as pcl

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
PREAMBLE = "\\documentclass{article}\\usepackage{amsmath,amssymb}\\begin{document}\n"


def problems(document, folder):
    (folder / "out.tex").write_text(document, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "out.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    log = (folder / "out.log").read_text(errors="replace")
    return re.findall(r"^(?:!|Overfull|Missing character).*\n.*", log, re.MULTILINE) + ["failed"] * bool(run.returncode)


@needs_tex
def test_the_compiler_check_sees_faults(tmp_path):
    assert problems(PREAMBLE + r"\[\frac{1}{" + "9" * 200 + r"}\]\end{document}", tmp_path)
    assert problems(PREAMBLE + r"a_b\end{document}", tmp_path)


@needs_tex
@pytest.mark.parametrize("name", RESULTS)
@pytest.mark.slow
def test_documents_compile(name, tmp_path):
    assert problems(result(name).to_latex(document=True), tmp_path) == []


@needs_tex
@pytest.mark.slow
def test_fragments_compile(tmp_path):
    shown = [*map(result, RESULTS), *others()]
    assert problems(PREAMBLE + "\n\n".join(item.to_latex() for item in shown) + "\n\\end{document}", tmp_path) == []


def exported_indices(latex):
    """The indices in a fragment, and the polynomials that it names."""
    text = " ".join(latex.split()).replace(r"\\ &\qquad", "")
    found = re.findall(r"\\gamma_\{(\d+)\} &= (.*?)(?:\\approx.*?)?[.,] (?:\\\\|\\end\{align)", text)
    return {int(e): formula for e, formula in found}, dict(re.findall(r"(F_\{\d+\}) &?= (.*?)[.,$] ", text))


@pytest.mark.parametrize(
    "name", ["section6", "queue", "dense", "khun", "floats", "infinite", "two_state", "symbolic6", "machine", "rates"]
)
def test_exported_formulas_read_back(name):
    derived = result(name)
    assert name != "dense" or len(derived.cases) >= 3
    for case in derived.cases:
        if case.indices is not None:
            claims, named = exported_indices(case.to_latex())
            assert set(claims) == set(case.order)
            assert derived.verify(claims, assume=case.condition, where=named).holds


def test_a_document_has_the_whole_derivation():
    text = " ".join(result("section6").to_latex(document=True).split())
    for part in (r"P^{1} =", r"0 < \beta < 1", r"A_{0}^{\{0\}} &= \frac{2 - \beta}{4}", r"y^{\{0\}}", "Descartes"):
        assert part in text
    assert r"\gamma_{0} &= -\frac{3 \beta}{2 - \beta}" in text


def test_symbols_can_be_renamed():
    text = result("section6").to_latex(names={"beta": r"\delta", "index": "W"})
    assert r"W_{0} &= -\frac{3 \delta}{2 - \delta}" in text
    assert "beta" not in text
    assert r"\nu^{*}_{0} &=" in result("section6").to_latex(names={"index": r"\nu^*"})
    assert r"\mathcal{I}^{\mathrm{W}}_{0}" in result("section6").to_latex(names={"index": r"\mathcal{I}^{\mathrm{W}}"})
    for names, message in [({"bta": "x"}, "beta"), ({"beta": r"\input{x}"}, "not a name"), ({"mu": "lambda"}, "both")]:
        with pytest.raises(pcl.InputError, match=message):
            result("queue").to_latex(names=names)


def test_made_up_names_avoid_the_parameters():
    assert "nu_0 = gamma_0" in repr(pcl.derive(pcl.RestlessBandit([[1]], [[1]], R0=0, R1="gamma_0")))
    assert "z_1 ~ 1.41421 is a root of x**2 - 2" in repr(pcl.prove("r_1^2 < 2", "r_1 > 0"))


def test_large_displays_are_abridged_and_say_so():
    queue = result("queue")
    assert "to_text()" in repr(queue)
    assert len(repr(queue)) < len(queue.to_text()) / 2
    assert "..." not in queue.to_text()
    assert "Abridged" not in repr(result("section6"))


@pytest.mark.slow
def test_displays_need_no_setup():
    for item in [*map(result, RESULTS), *others()]:
        assert item._repr_latex_() == rf"$\displaystyle {sp.latex(item)}$"
        assert not hasattr(item, "_repr_html_")
        assert str(item) == repr(item)
        assert "object at" not in repr(item)


@pytest.mark.parametrize("name", RESULTS)
def test_a_fragment_is_what_an_author_would_write(name):
    for text in (result(name).to_latex(), result(name).indices.to_latex()):
        assert not re.search(r"\\\w*(skip|penalty|allowbreak|ragged|noindent)", text)
        assert len(re.findall(r"\bwhere\b", text)) <= 1
        assert r"\begin{align*}" in text


def test_ordinary_prose_is_set_plainly():
    document = result("section6").to_latex(document=True)
    assert r"Ni\~{n}o-Mora" in document
    assert "sloppy" not in result("machine").to_latex() + result("section6").to_latex() + result("khun").arm.to_latex()
    assert r"12.6\% of" in pcl.index_policy([pcl.models.cycle(4), pcl.models.cycle(3)]).compare([0, 0]).to_latex()


def test_cases_are_set_as_cases():
    text = result("two_state").indices.to_latex()
    assert (text.count(r"\gamma_{0}"), text.count(r"\begin{cases}")) == (1, 2)


def test_the_model_of_an_appendix():
    rows = [[0.3333, 0.3333, 0.3333], [0.125, 0.875, 0], [0, 0, 1]]
    arm = pcl.RestlessBandit(rows, sp.eye(3), R0=0, R1=["theta", 2, 3], theta=[1, 2, 3], beta="1/2", normalize=True)
    derived = pcl.derive(arm)
    text = derived.to_latex(document=True)
    assert "rescaled" in repr(derived)
    assert "rescaled" not in text
    assert r"Active work: $\omega = (1, 2, 3)$" in text
    assert text.count(r"\begin{pmatrix}") == 2
    assert r"Active work: $\theta = " in result("section6").to_latex(document=True)


def test_both_matrices_are_set_alike():
    long = " + ".join(f"p_{i}" for i in range(9))
    arm = pcl.RestlessBandit([[1, 0], [0, 1]], [[long, f"1 - ({long})"], [0, 1]], R0=0, R1=1)
    assert arm.to_latex().count("by its nonzero entries") == 2


@needs_tex
def test_options_and_long_labels_fit(tmp_path):
    labels = ["a patient who has missed the last three appointments in a row", "x" * 90]
    wordy = pcl.derive(pcl.RestlessBandit([[1, 0], [0, 1]], [[0, 1], [1, 0]], R0=0, R1=[1, 2], states=labels))
    texts = [
        *(result(name).to_latex(digits=digits) for name in ("dense", "khun", "floats") for digits in (3, 30)),
        result("queue").to_latex(where={"rho": "lambda/mu", "d": "1 - beta"}),
        *(item.to_latex() for item in (wordy, wordy.arm, wordy.steps)),
    ]
    assert problems(PREAMBLE + "\n".join(texts) + "\n\\end{document}", tmp_path) == []
