"""Model files as people save them, and the command."""

import json
import subprocess
import sys
import tomllib

import numpy as np
import pytest
import sympy as sp
from helpers import ROOT
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import symbolic_pcl as pcl
from symbolic_pcl import limits, models
from symbolic_pcl.cli.examples import EXAMPLES
from symbolic_pcl.cli.main import main

SECTION6 = ROOT / "paper_examples/section6.toml"
TOML = SECTION6.read_text(encoding="utf-8")
JSON = json.dumps(tomllib.loads(TOML), indent=1)
MATRIX = [[0.1, 0.9, 0], [0.25, 0.25, 0.5], [0, 0.3, 0.7]]
WITH_CSV = 'P0 = "p.csv"\nP1 = [[1, 0, 0], [1, 0, 0], [1, 0, 0]]\nC0 = [0, 1, 2]\nC1 = 1\n'


@pytest.fixture
def save(tmp_path):
    def write(content, name="model.toml", encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def run(capsys):
    def command(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return command


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("text", "name"), [(TOML, "m.toml"), (JSON, "m.json"), (JSON, "m.txt")])
def test_encodings_and_line_ends(save, text, name, encoding):
    model, clean = pcl.load_model(save(text.replace("\n", "\r\n"), name, encoding)), pcl.load_model(SECTION6)
    assert (model.arm, model.family, model.claims) == (models.section6(), clean.family, clean.claims)


def test_typing_habits(save):
    clean = pcl.RestlessBandit(
        [[1, 0], ["mu", "1 - mu"]], [[0, 1], [0, 1]], R0=[-1, 0], R1=0, theta=2, beta="9/10", states=["a", "b"]
    )
    text = 'p0 = [[1, 0], [" μ ", "1 − μ"]]\n" P_1 " = [[0, 1], [0,\u00a01]]\n'
    text += 'r0 = [−1, 0]\nR1 = 0\nθ = 2\nβ = 0.9\nStates = [“a”, "b "]\n'
    assert pcl.load_model(save(text)).arm == clean
    greek = text.replace("−", "-").replace("\u00a0", " ")
    assert pcl.load_model(save(greek, encoding="cp1253")).arm == clean


def test_a_guessed_code_page_is_reported(save):
    path = save('P0 = [[1]]\nP1 = [[1]]\nC0 = 1\nC1 = 0\nstates = ["č"]', encoding="cp1250")
    assert "cp1252" in pcl.load_model(path).arm.notes[0]
    assert pcl.load_model(path, encoding="cp1250").arm.states == ("č",)


def test_decimals_are_exact(save):
    for text, name in [
        ("P0=[[1]]\nP1=[[1]]\nC1=0\nC0=%s", "m.toml"),
        ('{"P0":[[1]],"P1":[[1]],"C1":0,"C0":%s}', "m.json"),
    ]:
        for decimal in ("0.3333333333333333", "0.12345678901234567890123"):
            assert pcl.load_model(save(text % decimal, name)).arm.C0[0] == sp.Rational(decimal)


@pytest.mark.parametrize(
    "text",
    [
        "0.1,0.9,0\n0.25,0.25,0.5\n0,0.3,0.7",
        "0,1;0,9;0\r\n0,25;0,25;0,5\r\n0;0,3;0,7\r\n",
        "sep=;\n0,1;0,9;0\n0,25;0,25;0,5\n0;0,3;0,7",
        '"0,1","0,9",0\n"0,25","0,25","0,5"\n0,"0,3","0,7"',
        "0.1\t0.9\t0\n0.25\t0.25\t0.5\n0\t0.3\t0.7",
        "  0.1   0.9  0\n0.25 0.25 0.5\n0 0.3 0.7",
        "0,1 0,9 0\n0,25 0,25 0,5\n0 0,3 0,7",
        "10%, 90%, 0%\n1/4, 1/4, 1/2\n0, 0.3, 0.7",
        "a,b,c\n0.1,0.9,0\n0.25,0.25,0.5\n0,0.3,0.7",
        "0,1,2\n0.1,0.9,0\n0.25,0.25,0.5\n0,0.3,0.7",
        "a,0.1,0.9,0\nb,0.25,0.25,0.5\nc,0,0.3,0.7",
        ",0,1,2\n0,0.1,0.9,0\n1,0.25,0.25,0.5\n2,0,0.3,0.7",
        "from/to,a,b,c\na,0.1,0.9,0\nb,0.25,0.25,0.5\nc,0,0.3,0.7",
        '"V1" "V2" "V3"\n"1" 0.1 0.9 0\n"2" 0.25 0.25 0.5\n"3" 0 0.3 0.7',
        ",2,0,1\n1,0.5,0.25,0.25\n0,0,0.1,0.9\n2,0.7,0,0.3",
        ",3,2,1\n3,0.7,0.3,0\n2,0.5,0.25,0.25\n1,0,0.9,0.1",
        ",c,a,b\na,0,0.1,0.9\nb,0.5,0.25,0.25\nc,0.7,0,0.3",
        "Passive matrix,,,\n,,,\n,a,b,c\na,0.1,0.9,0\n\nb,0.25,0.25,0.5\nc,0,0.3,0.7\n,,,\nSource: own data,,,",
        "Table 1\n0.1 0.9 0\n0.25 0.25 0.5\n0 0.3 0.7",
        "Passive transition matrix\na b c\n0.1 0.9 0\n0.25 0.25 0.5\n0 0.3 0.7",
        "0.1,,0.9,0\n0.25,,0.25,0.5\n0,,0.3,0.7",
        ";;;\n;0,1;0,9;0;\n;0,25;0,25;0,5;\n;0;0,3;0,7;",
    ],
)
def test_csv_layouts(save, text):
    save(text, "p.csv", "utf-8-sig")
    assert sp.Matrix(MATRIX).applyfunc(sp.nsimplify) == pcl.load_model(save(WITH_CSV)).arm.P0


@pytest.mark.parametrize("options", [{}, {"delimiter": ",", "header": "a,b,c"}, {"fmt": "%.4f", "delimiter": ";"}])
def test_numpy_savetxt(save, tmp_path, options):
    np.savetxt(tmp_path / "p.csv", MATRIX, **options)
    arm = pcl.load_model(save(WITH_CSV)).arm
    assert (arm.P0, arm.notes) == (sp.Matrix(MATRIX).applyfunc(sp.nsimplify), ())


def test_csv_with_formulas_and_named_states(save):
    save("state,up,down\nup,1 - p,p\ndown,q,1 - q", "p.csv")
    path = save('states = ["down", "up"]\nP0 = "p.csv"\nP1 = "p.csv"\nC0 = {up = 0, down = 1}\nC1 = 0')
    arm = pcl.load_model(path).arm
    save(",Up,Down\nUp,1 - p,p\nDown,q,1 - q", "p.csv")
    assert pcl.load_model(path).arm == arm
    save(",up,dwn\nup,1 - p,p\ndwn,q,1 - q", "p.csv")
    with pytest.raises(pcl.InputError, match="'up' is out of place"):
        pcl.load_model(path)
    assert (str(arm.P0.tolist()), dict(arm.C0)) == ("[[1 - q, q], [p, 1 - p]]", {"down": 1, "up": 0})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("0,1,0,9,0\n0,25,0,25,0,5\n0,0,3,0,7", "decimal commas"),
        ("0.1,0.9,0\n0.25,0.25,0.5", "no square matrix"),
        ("0.1,0.9,0\n0.5,0.5\n0,0.3,0.7", "line 2 has 2 cells"),
        ("0.1,0.9,0\n0.5,,0.5\n0,0.3,0.7", "line 2: entry 2 is empty"),
        ("0,1;0.9;0\n0;0;1\n0;0;1", "decimals or thousands"),
        ("2,0,1\n0,0.1,0.9\n0.5,0.25,0.25\n0.7,0,0.3", "one side only"),
        ("a,b,c,state\n0.1,0.9,0,low\n0.5,0.5,0,mid\n0,0,1,high", "column 4 of its entries holds words"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_ambiguous_csv(save, text, message):
    save(text, "p.csv")
    with pytest.raises(pcl.InputError, match=f"P0, file 'p.csv': .*{message}"):
        pcl.load_model(save(WITH_CSV))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TOML.replace("theta", "thetta"), "no key 'thetta'. Did you mean 'theta'"),
        ("c0 = 1\n" + TOML, "C0 appears twice"),
        ("alpha = 1\n" + TOML, "alpha does not go with P0"),
        (TOML.replace('"1/6"', "1/6"), "line 10.*in quotes"),
        (TOML.replace("'", '"').replace(r"\frac", r"\dfrac"), "single quotes"),
        (TOML.replace("0 = '-", "5 = '-"), "claims: there is no state '5'"),
        (TOML.replace("[0, 1], [0, 1, 2]", "[0, 1, 2]"), "not a greedoid"),
        (TOML.replace("1.5", "nan"), "C0, state 1: NaN is not a finite number"),
        (TOML.replace("1.5", "true"), "C0, state 1: .*not a"),
        (TOML.replace("1.5", "1e999999999"), "digits"),
        (TOML.replace("1.5", "1979-05-27"), "C0, state 1: got"),
        ("P0 = " + "[" * 10_000, "nested"),
        ("a." * 10_000 + "a = 1", "nested"),
        ("", "P0 is missing"),
        (WITH_CSV, "P0, file 'p.csv': cannot read it"),
    ],
    ids=lambda value: value[-25:],
)
def test_bad_files(save, run, text, message):
    with pytest.raises(pcl.InputError, match=message):
        pcl.load_model(path := save(text))
    code, out, err = run("derive", path)
    assert (code, out) == (2, "")
    assert err.startswith(f"symbolic-pcl: error: {path}: ")


def test_file_size_limit(save):
    with pytest.raises(pcl.LimitError):
        pcl.load_model(save(b" " * (limits.FILE_BYTES + 1)))


seeded = settings(
    derandomize=True, deadline=None, database=None, max_examples=300, suppress_health_check=list(HealthCheck)
)
values = st.recursive(
    st.sampled_from([0, 1, 0.5, "p", "1 - p", "x > 0", "", True, None]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["0", "1", "a"]), inner, max_size=2),
    max_leaves=6,
)


@seeded
@given(
    st.dictionaries(
        st.sampled_from(["P0", "Q1", "C0", "R1", "theta", "beta", "states", "assume", "normalize", "family", "claims"]),
        values,
        max_size=2,
    )
)
@pytest.mark.slow
def test_any_values_give_a_result_or_our_error(save, run, changes):
    path = save(json.dumps({"P0": [[1, 0], [1, 0]], "P1": [[0, 1], [0, 1]], "C0": [0, 1], "C1": 0} | changes), "m.json")
    assert run("derive", path)[0] in (0, 2)
    assert run("verify", path)[0] in (0, 1, 2)


@seeded
@given(st.binary(max_size=30) | st.text('01.,;\t \n"ab%-#=[]', max_size=30).map(str.encode))
@pytest.mark.slow
def test_any_bytes_give_a_result_or_our_error(save, run, content):
    save(content, "p.csv")
    assert run("derive", save(WITH_CSV))[0] in (0, 2)
    assert run("derive", save(content))[0] == 2


def test_derive(run):
    code, out, _ = run("derive", SECTION6)
    assert code == 0
    assert "gamma_0 = -3*beta/(2 - beta)" in out
    assert "gamma_1 = -77/37" in run("derive", SECTION6, "--at", "β=0.5")[1]
    assert (
        pcl.from_json(run("derive", SECTION6, "--format", "json")[1]).indices == pcl.derive(models.section6()).indices
    )
    assert r"\frac{3 \delta}{2 - \delta}" in run("derive", SECTION6, "--format", "latex", "--rename", "beta=delta")[1]
    assert "documentclass" not in run("derive", SECTION6, "--format", "latex", "--fragment")[1]
    assert run("derive", SECTION6, "--timeout", "0")[0] == 3


def test_the_flags_for_a_proof_in_latex(run, tmp_path):
    model = str(tmp_path / "model.toml")
    assert run("example", "age_of_information", "--rule", "-o", model)[0] == 0
    latex = ("derive", model, "--format", "latex", "--fragment")
    statement, proof, whole = (run(*latex, *more)[1] for more in ([], ["--proof"], ["--proof", "--general-proof"]))
    assert [text.count(r"\begin{proof}") > 0 for text in (statement, proof)] == [False, True]
    assert whole.count(r"\begin{proof}") > proof.count(r"\begin{proof}") and "documentclass" not in whole
    assert "--format latex" in run("derive", model, "--general-proof")[2]


def test_verify_exit_codes(run, save):
    wrong = save(TOML.replace("'-", "'"))
    assert run("verify", SECTION6)[0] == 0
    assert run("verify", wrong)[0] == 1
    assert run("verify", save(TOML.replace(r"{2-\beta}", "{d}") + "[where]\nd = '2 - beta'", "named.toml"))[0] == 0
    assert "the sign is reversed" in run("verify", wrong)[1]
    assert run("verify", SECTION6, "--timeout", "0")[0] == 3
    assert run("verify", save(TOML.replace(r"{3\beta}", r"{3\delta}")))[0] == 2
    assert run("verify", save(TOML.split("[claims]")[0]))[0] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["derive", SECTION6, "--formt", "json"], "Did you mean '--format'"),
        (["derive", SECTION6, "--at", "beta"], "beta=9/10"),
        (["derive", SECTION6, "--at", "beta=2"], "outside the domain"),
        (["derive", SECTION6, "--at", "bta=0.5"], "Did you mean 'beta'"),
        (["derive", SECTION6, "--timeout", "nan"], "timeout"),
        (["derive", ROOT], "cannot read"),
        (["example", "cycel"], "Did you mean 'cycle'"),
        ([], "required"),
    ],
)
def test_bad_arguments(run, arguments, message):
    code, _, err = run(*arguments)
    assert code == 2
    assert message in err


def test_output_never_costs_a_file(run, save, tmp_path, monkeypatch):
    model, target = save(TOML), save("old", "out.tex")
    assert run("derive", model, "-o", model)[0] == 2
    assert run("example", "cycle", "-o", model)[0] == 2
    assert run("derive", model, "--at", "beta=2", "-o", target)[0] == 2
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", lambda descriptor: (_ for _ in ()).throw(OSError(28, "No space left on device")))
        assert "No space left" in run("derive", model, "-o", target)[2]
    assert (model.read_text(encoding="utf-8"), target.read_text()) == (TOML, "old")
    assert run("derive", model, "-o", target)[:2] == (0, "")
    assert target.read_text().startswith(r"\documentclass")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.toml", "out.tex"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_are_the_models(run, save, name):
    path = save(run("example", name, "--size", 3)[1])
    assert pcl.load_model(path).arm == EXAMPLES[name][1](3)
    assert run("derive", path)[0] == 0


def test_python_m_needs_neither_z3_nor_matplotlib():
    command = [sys.executable, "-X", "importtime", "-m", "symbolic_pcl", "derive", SECTION6]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "-3*beta/(2 - beta)" in done.stdout
    assert not {"z3", "matplotlib", "numpy", "tqdm"} & {
        line.split("|")[-1].strip() for line in done.stderr.splitlines()
    }
