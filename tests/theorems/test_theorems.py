"""Theorems for every state and size: the published ones, their hypotheses, and where the proof stops."""

import functools
import pickle
from fractions import Fraction

import papers
import pytest
import sympy as sp
from helpers import same
from oracle import Oracle

import symbolic_pcl as pcl
from symbolic_pcl.cli.main import main

Rule, Rates = pcl.RuleBandit, pcl.RuleBandit.from_rates
PUBLISHED = {
    name: case for name, case in (papers.BOUNDED | papers.ENDLESS).items() if name not in ("deadline", "arrivals")
}
h, i, n, p, c, alpha, lam, mu = sp.symbols("h i n p c alpha lambda mu")


@functools.cache
def published(name):
    return pcl.derive(PUBLISHED[name][0]())


def age(cost, success=1, states="h >= 1", **more):
    up = "h + 1" if states == "h >= 1" else "min(h + 1, n)"
    return Rule(states, {up: 1}, {"1": success, up: f"1 - {success}"}, C0=cost, C1=cost, **{"beta": 1} | more)


@functools.cache
def linear_age(states="h >= 1"):
    return pcl.derive(age("h", states=states))


def queue(cost="i", **more):
    moves = {"i - 1": "mu"}, {"i - 1": "mu", "i + 1": "lambda"}
    return Rates("0 <= i <= n", *moves, C0=cost, C1=cost, theta="lambda if i < n else 0", **more)


@pytest.mark.parametrize("name", [pytest.param(x, marks=[pytest.mark.slow] * (x == "plates")) for x in PUBLISHED])
def test_published_indices_are_proved_and_others_refuted(name):
    theorem, (_, claim, options) = published(name), PUBLISHED[name]
    assert (theorem.indexable, theorem.undecided, theorem.hypotheses) == (sp.true, sp.false, ())
    assert theorem.verify(claim, **options).holds is True
    assert theorem.domain not in (sp.true, sp.false)
    assert pcl.from_json(theorem.to_json()) == theorem == pickle.loads(pickle.dumps(theorem))
    if name != "plates":
        assert theorem.check() > 0
        assert theorem.verify(2 * theorem.index + 1).holds is False


def test_the_fluid_formula_is_refuted():
    verdict = published("ehrenfest").verify(papers.FLUID, "K >= 3")
    assert (verdict.holds, verdict.counterexample["K"]) == (False, 3)
    assert published("ehrenfest").at(K=3, c=1, mu=1, lambda_=2).indices[1] == sp.Rational(-5, 2)


def test_the_index_is_in_its_shortest_form():
    f, j = sp.Function("f"), sp.Symbol("j")
    assert published("age").index == h * f(h + 1) - sp.Sum(f(j), (j, 1, h))
    assert same(published("linear age").index, h * (p * h + 2 - p) / 2)
    assert not published("square costs").index.has(sp.Sum)
    assert len(published("admission").index.atoms(sp.Sum)) == 1
    assert (published("service").indices[0], published("service").indices[7]) == (0, c * mu / alpha)


def test_a_closed_form_has_no_pole_in_the_domain():
    theorem = pcl.derive(queue(alpha=0))
    assert not theorem.index.has(sp.Sum)
    assert (
        theorem.index.subs({i: 2, lam: 3, mu: 3})
        == -2
        == pcl.derive(queue(alpha=0).arm(n=4)).at({lam: 3, mu: 3}).indices[2]
    )
    assert theorem.indices[n] is None
    closed = r"-\frac{1}{\mu}\left(\frac{i+1}{1-\rho} - \frac{\rho(1-\rho^{i+1})}{(1-\rho)^2}\right)"
    rho = {"rho": "lambda/mu"}
    assert "no value where" in repr(verdict := theorem.verify(closed, where=rho)) and verdict.holds is True
    for special, holds in (("-(i + 1)*(i + 2)/(2 mu)", True), ("-(i + 1)/mu", False)):
        claim = rf"\begin{{cases}} {closed} & \lambda \ne \mu \\ {special} & \lambda = \mu \end{{cases}}"
        assert theorem.verify(claim, where=rho).holds is holds


@pytest.mark.parametrize("continuous", [True, False])
def test_recurrences_equal_the_index_of_each_size(continuous):
    model = queue() if continuous else pcl.models.rules.admission_queue()
    theorem = pcl.derive(model)
    assert theorem.recurrences and pcl.from_json(theorem.to_json()) == theorem
    assert theorem.verify(theorem.index).holds is True
    for state, index in pcl.derive(model.arm(n=5)).indices.items():
        assert index is None or same(theorem.indices[state], index)


def test_an_index_that_is_the_same_in_all_states_is_seen_to_be():
    leaving = {"i + 1": "lambda", "i - 1": "theta i"}, {"i + 1": "lambda", "i - 1": "theta i + mu"}
    theorem = pcl.derive(Rates("i >= 0", *leaving, C0="i", C1="i", alpha=0))
    assert (theorem.recurrences, theorem.indices[0], theorem.indices[5]) == ((), 0, mu / sp.Symbol("theta"))
    repair = Rates(
        "0 <= i <= n", {"i + 1": "lambda (n - i)"}, {"i + 1": "lambda (n - i)", "i - 1": "mu"}, C0="i", C1="i"
    )
    theorem = pcl.derive(repair)
    assert theorem.verify("mu/(alpha + lambda) if i > 0 else 0").holds is True and theorem.check() > 0
    assert (lam > 0) in theorem.domain.args


def test_a_cap_that_is_a_parameter():
    theorem = pcl.derive(age("min(h, N)", assume="N > 1"))
    assert theorem.indexable == sp.true
    assert [
        float(theorem.indices.number(k, 9, {sp.Symbol("N"): sp.Rational(7, 2)})) for k in (2, 3, 9)
    ] == pytest.approx([3, 4.5, 4.5])


@pytest.mark.slow
def test_against_every_policy():
    wear, costs = [Fraction(1, k + 2) for k in range(4)], [k * k for k in range(5)]
    passive = [[(j == k + 1) * wear[k] + (j == k) * (1 - wear[k]) for j in range(5)] for k in range(4)]
    true = Oracle([*passive, [0, 0, 0, 0, 1]], [[1, 0, 0, 0, 0]] * 5, costs, [3] * 5, Fraction(2, 3)).indices()
    theorem = pcl.derive(Rule("0 <= j <= n", {"j + 1": "1/(j + 2)"}, {"0": 1}, C0="j^2", C1=3, beta="2/3"))
    assert {k: theorem.indices.value(k, {n: 4}) for k in range(5)} == true


@pytest.mark.slow
def test_a_nested_sum_needs_an_induction():
    moves = {"i - 1": "mu"}, {"i - 1": "mu", "i + 1": "a(i)"}
    model = Rates("0 <= i <= n", *moves, C0="i", C1="i", theta="a(i) if i < n else 0", functions="a", alpha=0)
    weight = r"\prod_{m=0}^{l-1} (a(m)/\mu)"
    claim = rf"-\frac{{1}}{{\mu}} \sum_{{j=0}}^{{i}} \sum_{{l=0}}^{{j}} {weight}"
    theorem = pcl.derive(model)
    assert theorem.verify(claim).holds is True
    assert theorem.verify(claim.replace("a(m)", "a(m + 1)")).holds is False


@pytest.mark.parametrize(
    "make",
    [
        lambda assume: age("f(h)", functions="f", assume=assume),
        lambda assume: age("2^h", "p", assume=assume),
        lambda assume: age("a h + b h^2", assume=assume),
        lambda assume: papers.service(assume=assume),
        lambda assume: queue("C(i)", functions="C", assume=assume),
        lambda assume: pcl.models.rules.spinning_plates(decreasing=False, assume=assume),
    ],
)
@pytest.mark.slow
def test_hypotheses_are_reported_and_suffice(make):
    theorem = pcl.derive(make(()))
    assert theorem.hypotheses and sp.true not in (theorem.indexable, theorem.undecided) and "(H1)" in repr(theorem)
    assert pcl.from_json(theorem.to_json()) == theorem
    assert pcl.derive(make(list(theorem.hypotheses))).indexable == sp.true


@pytest.mark.slow
def test_a_claim_is_not_proved_by_hypotheses_that_were_not_assumed():
    theorem = pcl.derive(papers.service(assume=()))
    assert theorem.hypotheses == (c >= 0,)
    assert theorem.verify("c mu/alpha", "i >= 1").holds is None
    assert theorem.verify("c mu/alpha", ["i >= 1", "c > 0"]).holds is True
    with pytest.raises(pcl.UndecidedError, match="hypotheses"):
        theorem.evalf()
    assert [sp.solve(x, p) for x in pcl.derive(age("2^h", "p")).hypotheses] == [sp.solve(2 * p > 1, p)]


@pytest.mark.parametrize(
    ("model", "step"),
    [
        (lambda: age("h (200 - h)"), "order"),
        (lambda: age("h if h < 150 else 1", states="1 <= h <= n"), "order"),
        (lambda: age("3^h", "1/2"), "growth"),
        (lambda: age("f(h) + 2^h", functions="f", assume="f(h) < f(h + 1)"), "growth"),
        (lambda: Rates("0 <= i <= n", {"i + 1": 1}, {"i + 1": 1, "i - 1": 2}, C0="i", C1="i"), "order"),
        (lambda: Rates("i >= 0", {"i + 1": "i + 1"}, {"0": 1}, C0="i", C1="i"), "growth"),
        (lambda: Rule("i >= 0", {"i + 2": 1}, {"0": 1}, C0="i", C1="i"), "model"),
        (lambda: Rule("i >= 0", {"i + 1": "1/2 if i != 77 else 2"}, {"0": 1}, C0="i", C1="i"), "model"),
        (lambda: Rule("i >= 1", {"i + 1": "p i"}, {"1": 1}, C0="i", C1="i"), "model"),
    ],
)
@pytest.mark.usefixtures("elimination_only")
def test_a_proof_that_fails_names_its_step(model, step):
    theorem = pcl.derive(model())
    assert (theorem.indexable, theorem.undecided, theorem.finding.step) == (sp.false, sp.true, step)
    assert step in theorem.reason and step in repr(theorem) and pcl.from_json(theorem.to_json()) == theorem
    with pytest.raises(pcl.UndecidedError, match=step):
        _ = theorem.index


def test_no_method_covers_two_unbounded_components():
    theorem = pcl.derive(Rule("i >= 0, j >= 0", {"i + 1, j": 1}, {"0, j + 1": 1}, C0="i", C1="i", beta="1/2"))
    assert (theorem.undecided, theorem.finding.step, theorem.candidate) == (sp.true, "model", None)
    assert pcl.from_json(theorem.to_json()) == theorem


@pytest.mark.slow
def test_marginal_work_settles_what_elimination_does_not():
    service = pcl.derive(Rates("0 <= i <= n", {"i + 1": 1}, {"i + 1": 1, "i - 1": 2}, C0="i", C1="i", alpha=1))
    for size in (1, 2, 9):
        expected = pcl.derive(service.model.arm(n=size)).indices.to_numpy()
        assert service.lambdify()(range(size + 1), size) == pytest.approx(expected)
    jumps = pcl.derive(Rule("i >= 0", {"i + 2": 1}, {"0": 1}, C0="i", C1="i"))
    expected = pcl.derive(jumps.model.arm(i=40, beta="1/3")).indices.to_numpy()
    assert jumps.lambdify()(range(6), "1/3") == pytest.approx(expected[:6])


@pytest.mark.usefixtures("elimination_only")
def test_a_failure_gives_the_inequality_and_what_holds_at_fixed_sizes():
    theorem = pcl.derive(Rates("0 <= i <= n", {"i + 1": 1}, {"i + 1": 1, "i - 1": 2}, C0="i", C1="i", alpha=1))
    assert (theorem.failure.where.subs({i: 8, n: 9}), theorem.failure.where.subs({i: 7, n: 9})) == (True, False)
    assert theorem.fixed_sizes[0] == ("n = 1", "indexable")
    assert theorem.verify("2", "i >= 1").holds is False  # the index of the endless queue


def test_a_timeout_leaves_it_undecided():
    assert "timeout" in pcl.derive(age("h"), timeout=0).reason


@pytest.mark.parametrize("states", ["h >= 1", "1 <= h <= n"])
@pytest.mark.parametrize(
    ("error", "first"),
    [
        ("max(h - 100, 0)", 101),
        ("floor(h/101)", 101),
        (r"\prod_{j=1}^{100} (h - j)", 101),
        ("(1 if h = 1234 else 0)", 1234),
        ("floor(h/10^7)", 10**7),
        (r"\sum_{j=1}^{h} (j - 500)^+", 501),
    ],
)
def test_a_claim_that_first_fails_far_out(states, error, first):
    only = "h >= 1" if states == "h >= 1" else "h < n"
    verdict = linear_age(states).verify(f"h (h + 1)/2 + {error}", only)
    assert (verdict.holds, verdict.counterexample["h"], verdict.witness) == (False, first, first)


def test_a_counterexample_gives_the_unspecified_function():
    verdict = published("age").verify(r"h f(h + 1) - \sum_{j=1}^{\min(h, 100)} f(j)")
    f = verdict.counterexample[sp.Function("f")(h)]
    assert verdict.counterexample["h"] == 101 and verdict.difference == f.subs(h, 101) != 0


@pytest.mark.parametrize(
    "claim",
    [
        "h (h + 1)(h - 50)/(2 (h - 50))",
        "h (h + 1)/2 + sum(1/(h - 1), j, 2, h) - 1",
        r"\begin{cases} h (h + 1) c/2 & c \ne 1 \\ 7/(h^2 - 1) & c = 1 \end{cases}",
    ],
)
def test_a_claim_with_a_pole_at_some_state_is_not_proved(claim):
    theorem = pcl.derive(age("c h", assume="c > 0")) if "cases" in claim else linear_age()
    assert theorem.verify(claim).holds is not True


def test_a_claim_about_no_state_is_refused():
    for claim, assume in (("1 if h < 0", ()), ("1", "h < 1"), ("1", "p > 2")):
        with pytest.raises(pcl.InputError):
            published("linear age").verify(claim, assume)


def test_an_index_may_be_infinite():
    theorem = pcl.derive(Rates("i >= 0", {"i + 1": 1}, {"i + 1": 1, "i - 1": 2}, C0="i", C1="i", alpha=0))
    assert (theorem.indices[0], theorem.indices[3]) == (0, sp.oo)
    assert pcl.from_json(theorem.to_json()) == theorem
    assert (theorem.verify(r"\infty", "i >= 1").holds, theorem.verify("2", "i >= 1").holds) == (True, False)


@pytest.mark.slow
def test_check_catches_a_corrupted_theorem():
    for theorem, old, new in ((linear_age(), "/2", "/3"), (published("replacement"), "- K", "+ K")):
        stored = theorem.to_json()
        start = stored.index('"index"')
        corrupted = pcl.from_json(stored[:start] + stored[start:].replace(old, new))
        with pytest.raises(pcl.CheckError):
            corrupted.check()
        with pytest.raises(pcl.UndecidedError, match="proved again"):
            corrupted.to_latex(document=True)


def test_numbers_and_plots():
    from matplotlib.figure import Figure

    assert published("age").at(f="h^2").evalf(states=[3]) == {3: 34}
    assert list(linear_age().evalf()) == list(range(1, 11))
    ax = published("linear age").plot(states=[2], ax=Figure().subplots())
    assert ax.get_xlim() == (0, 1) and ax.lines[0].get_ydata() == pytest.approx(ax.lines[0].get_xdata() + 2)
    for bad, message in ((published("linear age").evalf, "depends on p"), (published("ehrenfest").evalf, "K=6")):
        with pytest.raises(pcl.InputError, match=message):
            bad()
    with pytest.raises(KeyError, match="no state 0"):
        linear_age().indices[0]


def test_the_domain_holds_the_growth_of_what_is_unspecified():
    assert (1 - sp.Function("l")(sp.Symbol("j")) > 0) in published("replacement").domain.args
    assert published("age").domain.has(sp.Limit) and not published("linear age").domain.has(sp.Limit)
    assert [published("linear age").domain.subs(p, x) for x in (0, sp.S.Half, 1)] == [False, True, False]


def test_the_command(tmp_path, capsys):
    model = 'states = "h >= 1"\nC0 = "h"\nC1 = "h"\nbeta = 1\nclaim = "W(h) = {}"\n[P0]\n"h + 1" = 1\n[P1]\n"1" = 1\n'
    for claim, code in (("h (h + 1)/2", 0), ("h^2", 1)):
        (path := tmp_path / f"{code}.toml").write_text(model.format(claim))
        assert main(["verify", str(path)]) == code
    assert main(["derive", str(path), "-o", str(stored := tmp_path / "theorem.json")]) == 0
    assert pcl.from_json(stored.read_text()) == linear_age()
    assert main(["derive", str(path), "--format", "latex"]) == 0
    assert "advantage equation" in capsys.readouterr().out
