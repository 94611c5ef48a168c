"""The manual's examples, the notebooks and the paper's scripts all run, and show what they say they show."""

import doctest
import functools
import re
import subprocess
import sys

import matplotlib.pyplot as plt
import nbformat
import pytest
from helpers import ROOT
from nbclient import NotebookClient

import symbolic_pcl as pcl

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def names(path):
    return path.name


@pytest.mark.parametrize("page", [page for page in PAGES if "```pycon" in page.read_text("utf-8")], ids=names)
def test_examples_in_the_manual(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    text = page.read_text("utf-8")
    for body, name in ((m[0], m[1]) for m in re.finditer(r"(?<=```toml\n)# (\w+\.toml)\n.*?(?=```)", text, re.DOTALL)):
        (tmp_path / name).write_text(body, "utf-8")
    blocks = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    outcome = runner.run(doctest.DocTestParser().get_doctest(blocks, {}, page.name, str(page), 0))
    plt.close("all")
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize("page", PAGES, ids=names)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", re.sub(r"```.*?```|`.*?`", "", page.read_text("utf-8"), flags=re.DOTALL))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs/reference.md").read_text("utf-8")
    public = [*pcl.__all__, *pcl.models.__all__]
    for kind in (
        pcl.RestlessBandit,
        pcl.Greedoid,
        pcl.WeightedGreedoid,
        pcl.GreedoidPolytope,
        pcl.Derivation,
        pcl.Optimum,
    ):
        public += [name for name in dir(kind) if not name.startswith("_")]
    assert [name for name in public if not re.search(rf"\b{name}\b", text)] == []


def test_the_table_of_the_paper_is_complete_and_names_real_things():
    text = (ROOT / "docs/paper.md").read_text("utf-8")
    numbered = {"Definition": range(1, 9), "Lemma": (1, 3, 4, 5, 7, 12), "Theorem": (2, 6, 8, 9, 10, 11, 13)}
    numbered |= dict.fromkeys(("Assumption", "Corollary", "Problem"), (1, 2)) | {"Figure": (1,)}
    assert [f"{kind} {n}" for kind in numbered for n in numbered[kind] if f"| {kind} {n} " not in text] == []
    for name in re.findall(r"`([A-Za-z_.]+)`", text.split("## Reading")[0]):
        assert functools.reduce(getattr, name.split("."), pcl) is not None


@pytest.mark.parametrize("section", [3, 4, 5, 6])
def test_paper_examples(section):
    script = ROOT / f"paper_examples/section{section}.py"
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"\n(\d\d) of \1 checks hold", done.stdout)


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=names)
def test_notebooks_are_stored_with_their_current_outputs(path, tmp_path):
    def shown(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        return [output.data["text/plain"] for output in outputs if output.output_type == "execute_result"]

    notebook = nbformat.read(path, as_version=4)
    stored = shown(notebook)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert stored
    assert shown(notebook) == stored, "run `make notebooks`"
