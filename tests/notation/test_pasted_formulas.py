"""One index, in the LaTeX of journals, web pages and converters from PDF."""

import functools

import pytest
import sympy as sp

import symbolic_pcl as pcl

pytestmark = pytest.mark.filterwarnings("error::symbolic_pcl.errors.ReadingWarning")


def still(reward, states="1 <= h <= 4", **keywords):
    """Its states never change, so the index of a state is its reward."""
    return pcl.RuleBandit(states, P0={}, P1={}, R0=0, R1=reward, beta="1/2", **keywords)


@functools.cache
def triangle(first=1):
    return pcl.derive(still("h*(h + 1)/2", f"{first} <= h <= 4").arm())


@pytest.mark.parametrize(
    "text",
    [
        r"\begin{array} { r } { W ( h ) = h ( h + 1 ) / @ . } \end{array}",
        r"\begin{array} { r l } { W ( h ) } & { = h ^ { 2 } / 2 } \\ { } & { + h / @ } \end{array}",
        r"\begin{array}{rcl} W(h) & = & h^2/2 \\ & & {} + h/@ \end{array}",
        r"\begin{array}{l} W(h) = {h(h+1) \over @} \end{array}",
        r"{\displaystyle W(h)={\frac {h(h+1)}{@}}}",
        r"\begin{subequations}\begin{align} W(h) ={}& h(h+1)/@ \end{align}\end{subequations}",
        r"\begin{IEEEeqnarray}{rCl} W(h) &=& h(h\mkern2mu+\thinspace 1)/@ \IEEEyesnumber \end{IEEEeqnarray}",
        r"{W}_{i}\left(h\right)={\sum }_{j=1}^{h}2j/@",
        r"W(h) = \mathop{\sum}\limits_{j=1}^h \nicefrac{2j}{@}",
        r"W(h) = \tfrac12 h^2 + \tfrac h@",
        r"W ( h ) = \operatorname* { m i n } \{ h ( h + 1 ) / @ , 9 9 \}",
        r"W(h) = \frac{h(h+1)}{@} 1_{\{h \ge 1\}}",
        r"W(h) = \binom{h+1}{@}",
        r"W(h) = \binom{h+1}{h+1-@}",
        r"W(h) = \frac{(h+1)!}{@! (h-1)!}",
        r"W(h) = h(h+1)/@, \forall h",
        r"W(h) = h(h+1)/@ \quad \text{for all } h.",
        r"W(h) = h(h+1)/@, \quad \forall h \in \mathbb{N}",
        r"W(h) = h(h+1)/@, \; h \in \mathbb{Z}_{\geq 0}",
        "W(h) = h(h+1)/@, ∀h ∈ ℕ",
        r"W(h) = \left\{\begin{aligned} &1, && h = 1 \\ &h(h+1)/@, && h > 1 \end{aligned}\right.",
        r"W(h) = \begin{cases} 1 &: h = 1 \\ h(h+1)/@ &: h > 1 \end{cases}",
        r"W(h) = \left\{\begin{aligned} h^2 \\ + h \end{aligned}\right\}/@",
        r"\begin{array}{ll} 1 & h = 1 \\ h(h+1)/@ & h > 1 \end{array}",
        r"W(h) = {h+1 \choose @}",
        r"W(h) = \cases{1, & if $h = 1$,\cr {h(h+1) \over @}, & otherwise.\cr}",
        r"W(h) = \left\{\matrix{1 & , & h = 1 \cr h(h+1)/@ & , & h \not= 1}\right.",
        r"W(h) = \sum _ { h ^ { \prime } = 1 } ^ { h } 2 h ^ { \prime } / @",
        r"W(h) = \underset{j = 0, \dots, h}{\operatorname{max}} \frac{j(j+1)}{@}",
        r"W(h) = \min_{h \le k \le 9} \sum_{j=1}^k 2j/@",
        r"W(h) &= \sum_{j=1}^h j \\ &= h(h+1)/@",
        r"W(h) &= h(h+1)/@ \\ &= \sum_{j=1}^h j",
    ],
)
def test_the_true_formula_is_proved_in_every_state_and_its_neighbour_refuted(text):
    verdict = triangle().verify(text.replace("@", "2"))
    assert (verdict.holds, tuple(verdict.parts)) == (True, (1, 2, 3, 4))
    assert triangle().verify(text.replace("@", "3")).holds is False


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"W(h) = h(h+1)/2, h \in \mathbb{N}", "not clear where .* starts"),
        (r"W(h) = h(h+1)/2, h \in \mathbb{Z}_+", "not clear where .* starts"),
        (r"W(h) = \sum_{j \in \mathbb{N}} 2^{-j}", "not clear where .* starts"),
        (r"W(h) = 1 \; h = 1", "more than two sides"),
        (r"W(h) \approx h^2/2", "no exact claim"),
        (r"W(h) = h!!", "not '!'"),
        (r"W(h) = 2^h!", "of the exponent or of the power"),
        (r"W(h) = h, h \in \mathbb{N}_0^", "a mark should follow"),
        (r"W(h) &= h, \quad h \ge 1 \\ &= h^2", "more than two sides"),
        (r"W(h) = (1/2)!", "needs one of 0, 1, 2"),
        (r"W(h) = \frac{}{2} h", "not '}'"),
        ("W(h) = h^h_1", "could be the exponent's"),
    ],
)
def test_what_is_doubtful_is_refused(text, message):
    with pytest.raises(pcl.InputError, match=message):
        triangle(first=0).verify(text)


def test_a_maximum_over_a_range():
    peak = r"W(h) = \max_{1 \le j \le h} f(j)"
    free = pcl.derive(still("f(h)", "1 <= h <= 3", functions="f").arm())
    assert free.verify(peak).failing == (2, 3)
    assert free.verify(peak, assume=r"f(h) \le f(h + 1) \quad \forall h").holds is True
    assert triangle(first=0).verify(r"W(h) = \max_{j=1}^h j(j+1)/2").parts[0].holds is None
    hill = pcl.derive(still("h*(5 - h)", "1 <= h <= n")).verify(r"W(h) = \max_{j=1}^h j(5 - j)")
    assert (hill.holds, hill.counterexample["n"], hill.counterexample["h"]) == (False, 4, 4)


def test_an_assumption_may_say_that_it_holds_in_every_state():
    assert still("f(h)", functions="f", assume="f(h) > 0 for h >= 1") == still("f(h)", functions="f", assume="f(h) > 0")
    with pytest.raises(pcl.InputError, match="shift it"):
        still("f(h)", functions="f", assume="f(h) > 0 for h >= 2")


def test_real_parameters_are_not_made_whole():
    assert pcl.prove(r"x^2 \ge 0 \quad \forall x \in \mathbb{R}").holds is True
    with pytest.raises(pcl.InputError, match="parameters are real"):
        pcl.prove(r"x^2 \ge x \quad \forall x \in \mathbb{N}_0")


def test_factorials_and_binomial_coefficients_at_their_edges():
    arm = still(r"\binom{2}{h - 1} + 10 h!", r"h \in \mathbb{N}_0").arm(h=4)
    assert [-cost for cost in arm.C1.values()] == [0 + 10, 1 + 10, 2 + 20, 1 + 60, 0 + 240]
    assert triangle(first=0).verify("W(h) = (h + 1)!/(2 (h - 1)!)").holds is None


@pytest.mark.parametrize("text", [r"\mu^h_1", r"\mu^{h}_{1}", r"{\mu }_{1}^{h}", r"\mu ^ { h } _ { 1 }"])
def test_a_subscript_after_an_exponent_belongs_to_the_base(text):
    assert still(text).arm().C1[3] == -(sp.Symbol("mu_1") ** 3)


def test_an_action_above_a_subscript_is_not_taken_for_a_power():
    with pytest.raises(pcl.InputError, match="may be a label"):
        still("q^1_{0}")


def test_a_comma_parts_whole_relations_on_a_function():
    model = still("f(h)", functions="f", assume="f(h) < f(h + 1), f(h + 1) - f(h) <= f(h + 2) - f(h + 1)")
    assert model == still("f(h)", functions="f", assume="f(h) < f(h+1) and f(h+1) - f(h) <= f(h+2) - f(h+1)")
