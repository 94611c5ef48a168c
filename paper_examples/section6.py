"""Every formula of Section 6 of Niño-Mora (2000), derived from the model and compared with the paper's.

"expected" is the formula as it reads in our copy, which is a scan. Three of them are garbled there. Each
of those is shown to be wrong as it reads, beside the reading that is right.
"""

from pathlib import Path

from checking import Checks

import symbolic_pcl as pcl

THETA = ["theta_0", "theta_1", "theta_2"]
D = "(6 - beta^2)"
NORMALIZED = ["(27 + 17 beta) beta/(6 (beta^2 - 6))", "(9 beta + 34) beta/(6 (beta^2 - 6))", "0"]
WORK = {
    (0,): [
        "(2 - beta) theta_0/(2 (1 - beta))",
        "beta theta_0/(2 (1 - beta))",
        "beta^2 theta_0/((1 - beta)(3 - beta))",
    ],
    (0, 1): [
        f"((6 - 3 beta - beta^2) theta_0 + (3 beta - beta^2) theta_1)/((1 - beta) {D})",
        f"(3 - beta)(beta theta_0 + (2 - beta) theta_1)/((1 - beta) {D})",
        f"2 beta (beta theta_0 + (2 - beta) theta_1)/((1 - beta) {D})",
    ],
    (0, 1, 2): [
        f"((6 - 3 beta - beta^2) theta_0 + (3 beta - beta^2) theta_1 + beta^2 theta_2)/((1 - beta) {D})",
        f"((3 beta - beta^2) theta_0 + (6 - 5 beta + beta^2) theta_1 + (2 beta - beta^2) theta_2)/((1 - beta) {D})",
        f"(2 beta^2 theta_0 + (4 beta - 2 beta^2) theta_1 + (6 - 4 beta - beta^2) theta_2)/((1 - beta) {D})",
    ],
}
WEIGHTS = {
    (0,): ["(2 - beta) theta_0/2", "(2 theta_1 (3 - beta) - beta^2 theta_0)/(2 (3 - beta))", "theta_2"],
    (0, 1): [
        f"((6 - 3 beta - beta^2) theta_0 + (3 beta - beta^2) theta_1)/{D}",
        f"(-beta^2 theta_0 + (6 - 2 beta) theta_1)/{D}",
        "theta_2",
    ],
    (0, 1, 2): [
        f"((6 - 3 beta - beta^2) theta_0 + (3 beta - beta^2) theta_1 + beta^2 theta_2)/{D}",
        f"(-theta_0 beta^2 + (6 - 2 beta) theta_1 + 2 beta theta_2)/{D}",
        "theta_2",
    ],
}
CHOSEN_WEIGHTS = {
    (0,): ["1/2 - beta/4", "(12 - 4 beta - 3 beta^2)/(12 (3 - beta))", "0"],
    (0, 1): [f"(18 - 3 beta - 5 beta^2)/(6 {D})", f"(12 - 4 beta - 3 beta^2)/(6 {D})", "0"],
    (0, 1, 2): [f"(3 - beta/2 - 5 beta^2/6)/{D}", f"(2 - 2 beta/3 - beta^2/2)/{D}", "0"],
}
GAMMA_1 = "beta (9 beta + 34)/(-12 + 4 beta + 3 beta^2)"
GAP = "-6 (beta - 8)(beta^2 - 6) beta/((-18 + 3 beta + 5 beta^2)(-12 + 4 beta + 3 beta^2))"


def name(letter: str, state: int, members: tuple[int, ...]) -> str:
    return f"{letter}_{state}^{set(members)}"


def main() -> None:
    check = Checks()
    model = pcl.load_model(Path(__file__).with_suffix(".toml"))
    arm, domain = model.arm, model.arm.domain
    general = pcl.RestlessBandit(arm.P0, arm.P1, C0=arm.C0, C1=arm.C1, theta=THETA)

    print("Normalized costs, and work and weights in general theta")
    for state, printed in enumerate(NORMALIZED):
        check.equal(f"Chat_{state}", arm.normalized_costs()[state], printed, domain)
    for letter, table, derive in (("V", WORK, general.work), ("A", WEIGHTS, general.weights)):
        for members, formulas in table.items():
            for state, printed in enumerate(formulas):
                check.equal(name(letter, state, members), derive(members)[state], printed, domain)

    print("\nWeights with theta = (lambda_0, lambda_1, 0)")
    for members, formulas in CHOSEN_WEIGHTS.items():
        weights = arm.weights(members)
        for state, printed in enumerate(formulas):
            check.equal(name("A", state, members), weights[state], printed, domain)
        for state in (0, 1):
            check.that(f"{name('A', state, members)} > 0", pcl.prove(weights[state] > 0, domain))
    check.that("Assumption 2, once the uncontrollable state 2 is left out", arm.check_weights(model.family))

    print("\nThe adaptive-greedy algorithm")
    result = pcl.derive(arm, model.family)
    first, second = result.cases[0].steps
    gap = first.y - arm.normalized_costs()[0] / first.weights[0]
    check.equal("y^{0, 1}", first.y, GAMMA_1, domain)
    check.equal("y^{0, 1} - Chat_0/A_0^{0, 1}", gap.factor(), GAP, domain)
    check.that("that difference is negative", pcl.prove(gap < 0, domain))
    check.equal("y^{0}", second.y, "4 beta (8 - beta)/((2 - beta)(12 - 4 beta - 3 beta^2))", domain)
    check.that("y^{0} > 0", pcl.prove(second.y > 0, domain))
    check.equal("gamma_1", result.indices[1], GAMMA_1, domain)
    check.equal("gamma_0", result.indices[0], "-3 beta/(2 - beta)", domain)
    check.that("FEASIBLE is TRUE for every 0 < beta < 1", result.feasible)

    print("\nWhat is garbled in our copy")
    for what, derived, garbled in [
        ("V_1^{0}", general.work({0})[1], "(1 - beta) theta_0/(2 (1 - beta))"),
        ("A_1^{0, 1}", general.weights({0, 1})[1], f"(-beta^2 theta_0 + (3 beta - beta^2) theta_1)/{D}"),
        ("gamma_0", result.indices[0], "-3 beta/(-3 beta)"),
    ]:
        verdict = pcl.prove(f"{derived} = {garbled}", domain)
        check.that(f"{what} is not {garbled}", verdict.holds is False, f"they differ at {verdict.counterexample}")
    check.finish()


if __name__ == "__main__":
    main()
