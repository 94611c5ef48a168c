"""The rows and inequalities of a proof, in each state for which they are printed, against the arms of fixed sizes."""

import itertools

import pytest
import sympy as sp

import symbolic_pcl as pcl

Rule, Rates = pcl.RuleBandit, pcl.RuleBandit.from_rates
i, n = sp.symbols("i n")
MODELS = {
    "no index at 0": Rates("0 <= i <= n", {"0": "1/4 + min(i, 1)/4"}, {"0": "1/4"}, R0="i", R1=0, theta="min(i, 1)"),
    "no work at 0": Rates("0 <= i <= n", {"i - 1": "i"}, {"i - 1": "2 i"}, C0="i", C1="i", theta="i"),
    "no index at one size": Rates("0 <= i <= n", {}, {"i + 1": "i + n - 1"}, C0=0, C1=0, theta="i + n - 1"),
    "no way on at the ends": Rates("0 <= i <= n", {"i + 1": "n - i"}, {"i - 1": "i"}, R0=0, R1="i", alpha=0),
    "alike at both ends": Rates("0 <= i <= n", {}, {}, C0=0, C1=0, theta="2 if i = 0 or i = n else 1"),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_proof_is_true_in_the_states_that_it_names(name):
    theorem = pcl.derive(MODELS[name])
    argument, alpha, penalty = theorem.argument, sp.Rational(1, 3), sp.Rational(3, 7)
    letters, rules = argument.letters, theorem.model.rules
    for size in range(1, 5):
        states = range(size + 1)
        Q, earned = [sp.zeros(size + 1), sp.zeros(size + 1)], [sp.zeros(size + 1, 1), sp.zeros(size + 1, 1)]
        for action, state in itertools.product((0, 1), states):
            at = {i: state, n: size}
            earned[action][state] = (-rules.costs[action] - penalty * rules.work[action]).subs(at)
            for (target,), rate in rules.moves[action]:
                if 0 <= target.subs(at) <= size:
                    Q[action][state, target.subs(at)] += rate.subs(at)
                    Q[action][state, state] -= rate.subs(at)
        moves = sp.Matrix([Q[state % 2].row(state) for state in states])
        value = (alpha * sp.eye(size + 1) - moves).solve(sp.Matrix([earned[state % 2][state] for state in states]))
        gains = earned[1] - earned[0] + (Q[1] - Q[0]) * value
        known = {letters.gain.func(state): gains[state] for state in states}
        known |= {letters.action.func(state): state % 2 for state in states}
        for state in states:
            at = {i: state, n: size, letters.discount: alpha, letters.work: sp.Rational(1, 2), letters.reward: 1}
            rows = [row for row in argument.equations if row.where.subs(at)]
            assert len(rows) == bool(theorem.finding.indexed.subs(at))
            for row in rows:
                (own, gain), *others = row.gains
                right = row.reward - penalty * row.work + row.reset * alpha * value[0]
                assert gain.subs(at).args == (state,)
                assert (own * gain - sum(c * other for c, other in others) - right).subs(at).subs(known) == 0
            for fact in (fact for fact in theorem.proof if fact.where.subs(at)):
                assert sp.Rel(fact.expression.subs(at), 0, fact.relation), (fact, size, state)


def document(model, **options):
    return " ".join(pcl.derive(model).to_latex(document=True, **options).split())


def test_the_order_is_stated_only_at_the_discounts_where_it_is_proved():
    """In both, the zeros fall with the state once alpha exceeds 2."""
    own = document(Rates("0 <= i <= n", {}, {"0": 1}, C0="i", C1="3i/2", alpha="1/2"))
    weak = document(Rates("0 <= i <= n", {}, {"i - 1": 1}, C0="i^2", C1="i^2 + i", alpha=0))
    assert "At the model's own discount, the zero of a row is nondecreasing" in own
    assert "Under every weak enough discount, the zero of a row is nondecreasing" in weak


@pytest.mark.parametrize(
    ("states", "assume", "sizes"),
    [("0 <= i <= n", (), "n >= 1"), ("-2 <= i <= n", (), "n >= 0"), ("0 <= i <= n", "n >= 3", "n >= 3")],
)
def test_a_theorem_names_its_sizes(states, assume, sizes):
    theorem = pcl.derive(Rates(states, {}, {"i + 1": 1}, C0="i", C1="i", alpha=1, assume=assume))
    assert f"The arm is indexable for {sizes}." in theorem.to_text()


def test_a_document_states_the_conventions_that_its_theorem_uses():
    """The chance of moving up is 1 at i = 0."""
    text = document(Rule("0 <= i <= n", {"i + 1": "p if i > 0 else 1"}, {"0": 1}, C0="i", C1=0, beta=1))
    assert "between 0 and 1, in each state where its formula does not come to a number" in text
    assert r"the index of a state is the limit of its discounted index as $\beta \to 1$" in text
    discounted = document(Rule("0 <= i <= n", {"i + 1": "p"}, {"0": 1}, C0="i", C1=0))
    assert r"A rate here is $\beta$ times a probability" in discounted


MACHINE = pcl.models.rules.machine_replacement()
QUEUE = Rates("0 <= i <= n", {"i - 1": "mu"}, {"i - 1": "mu", "i + 1": 1}, C0="i^2", C1="i^2", theta="min(n - i, 1)")


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (MACHINE, {"names": {"j": "i"}}),
        (MACHINE, {"names": {"C": "g"}}),
        (MACHINE, {"names": {"index": "omega"}}),
        (MACHINE, {"where": {"i": "2 K"}}),
        (MACHINE, {"where": {"r": "2 K"}}),
        (QUEUE, {"names": {"mu": "T"}}),
    ],
)
@pytest.mark.slow
def test_a_new_name_is_none_of_a_theorem_s_own_letters(model, options):
    with pytest.raises(pcl.InputError):
        document(model, **options)


def test_a_new_name_is_not_the_counter_of_a_sum():
    theorem = pcl.derive(MACHINE)
    assert r"\sum_{m=0}^{i - 1} \frac{C(i) - C(m)}{l(m)}" in document(MACHINE, names={"j": "i", "i": "m"})
    with pytest.raises(pcl.InputError, match="both be called i"):
        theorem.indices.to_latex(names={"j": "i"})
    with pytest.raises(pcl.InputError, match="both be called j"):
        Rule("0 <= i <= n", {}, {"0": 1}, C0=r"\sum_{j=0}^{i} c^j", C1=0).to_latex(names={"c": "j"})


@pytest.mark.slow
def test_a_hypothesis_binds_where_its_outlying_term_drops_out():
    """It has f(i + 2) in it. Were it void at n = 1, the theorem would be false there for a falling f."""

    def project(assume=()):
        moves = {"i + 1": "n - i"}, {"i - 1": "i"}
        return Rates("0 <= i <= n", *moves, R0=0, R1="f(i)", functions="f", alpha=0, assume=assume)

    theorem, told = pcl.derive(project()), "A term whose coefficient is 0 in a state drops out"
    assumed = project(theorem.hypotheses)
    assert str(assumed.arm(n=1).domain) == "f_0 <= f_1"
    assert told in theorem.to_text()
    assert told in assumed.to_text()
    assert told not in MACHINE.to_text()


@pytest.mark.parametrize(("names", "letter"), [({"h": "j"}, "j"), ({"h": "f"}, "f"), ({"f": "j"}, "j")])
def test_a_new_name_in_a_verdict_is_no_other_letter(names, letter):
    verdict = pcl.derive(pcl.models.rules.age_of_information()).verify(r"h f(h + 1) - \sum_{j=1}^{h} f(j)")
    with pytest.raises(pcl.InputError, match=f"both be called {letter}"):
        verdict.to_latex(names=names)


def test_a_bound_on_a_size_is_whole():
    assert "for n >= 1. " in pcl.derive(Rates("0 <= i <= 2 n", {}, {}, R0=0, R1="i")).to_text()


def test_a_displayed_row_keeps_its_colon_alone():
    concave = ["f(h) < f(h + 1)", "f(h + 2) - f(h + 1) <= f(h + 1) - f(h)"]
    model = Rule("1 <= h <= n", {"h + 1": 1}, {"1": 1}, R0=0, R1="f(h)", functions="f", assume=concave, beta=1)
    assert r"\le f(h + 1) - f(h): \\" in "".join(fact.to_latex() for fact in pcl.derive(model).proof)
