"""A certificate for a statement about a model: the checker's questions, with the answers that it accepted.

The hints come from the theorem's own proof, but the statement that is checked is the one that is printed.
"""

from __future__ import annotations

import contextlib
import json
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from .. import checker
from ..budget import Exhausted, checkpoint
from ..checker.refusal import with_limited_work
from ..checker.statement import check_instance, check_statement
from ..display.certified import CheckOutcome
from ..rules.data import Rules
from ..sequences.closed_forms.field import OutOfVariables
from ..sequences.terms import Unsupported
from ..theorems.elimination.argument import EliminationArgument
from ..theorems.marginal_work.argument import MarginalWorkArgument
from ..theorems.marginal_work.method import prove_with
from ..theorems.method import Argument, ProvedStatement
from ..theorems.statement import Statement, as_constraints
from .formula_hints import FormulaHints
from .instance_hints import candidates
from .order_hints import OrderHints
from .parameter_cases import HintsByCase, parameter_cases
from .stored import proves
from .threshold_hints import ThresholdHints
from .translation import counter_region
from .trees import model_tree, theorem_tree

SECONDS = 60.0
"""The most time that is spent on one certificate."""
VARIABLES = (24, 120)
"""How many generators the closed forms may have at first, and at most. Each function adds as many again."""
OUT_OF_TIME = CheckOutcome(None, "there was no time left to write a certificate", is_final=False)
_ONE_AT_A_TIME = threading.RLock()
"""Writing a certificate adds to the generators of the theorem's proof, which two threads must not do at once."""


def is_certificate_of(stored: str, rules: Rules, statement: Statement) -> bool:
    """Whether a stored certificate holds, and is about this very model and statement."""
    with contextlib.suppress(checker.Refused, Unsupported):
        return proves(stored, model_tree(rules), theorem_tree(statement, rules))
    return False


def certify(
    rules: Rules, statement: Statement, argument: Argument, said: Callable[[], Any], formulas: sp.Basic
) -> CheckOutcome:
    """The certificate, or the reason why there is none. The caller limits the time.

    `said` gives the tree of what is to be checked: the `statement` itself, or a claim that follows from it. The
    `formulas` are those in it, whose cases may depend on the parameters.
    """
    try:
        with _ONE_AT_A_TIME:
            return CheckOutcome(written_certificate(rules, statement, argument, said(), formulas))
    except _Rejected as rejection:
        return CheckOutcome(None, f"the independent checker rejects the proof: {rejection}", is_rejected=True)
    except checker.Refused as refusal:
        return CheckOutcome(None, f"the checker stops because {refusal}")
    except Unsupported as error:
        return CheckOutcome(None, f"the checker does not cover {error}")
    except Exhausted:
        return OUT_OF_TIME
    except Exception:  # a proof is worth returning even if the search for its hints goes wrong
        return CheckOutcome(None, "the proof has no form that the checker can follow")


class _Rejected(Exception):
    """The step at which the checker stops is false at a sample, and not merely unproved."""


def written_certificate(rules: Rules, statement: Statement, argument: Argument, said: Any, formulas: sp.Basic) -> str:
    """The text, once a fresh run of the checker has accepted it."""
    certificate = {"version": checker.VERSION, "model": model_tree(rules), "statement": said}
    assumed = replace(rules, assumed=(*rules.assumed, *as_constraints(statement.hypotheses)))
    cases = parameter_cases(formulas, assumed)
    proofs = [*((case.rules, case.argument) for case in cases), (rules, argument)]
    for sources in zip(*(_hints(*pair, statement) for pair in proofs), strict=True):
        hints = HintsByCase(cases, sources, assumed)
        try:
            proof = _recorded(check_statement, certificate, hints.answer)
        except OutOfVariables:
            continue
        except checker.Refused as refusal:
            if hints.current.refutes(refusal, is_theorem=said["indexed"] is not None):
                raise _Rejected(refusal) from None
            raise
        certificate["proof"] = proof + _instance(certificate, assumed, statement, hints.current)
        checker.check(text := json.dumps(certificate, separators=(",", ":")))
        return text
    raise Unsupported("formulas with so many different powers, sums and terms")


def _hints(rules: Rules, argument: Argument, statement: Statement) -> Iterator[FormulaHints]:
    """A source of hints, and then one with room for more generators. Unused ones slow the arithmetic down."""
    for attempt, count in enumerate(VARIABLES):
        variables = count * (1 + len(rules.functions)) + len(rules.parameters)
        if isinstance(argument, EliminationArgument):
            yield ThresholdHints(argument.proof, variables, [rule.name for rule in statement.recurrences])
            continue
        if attempt and isinstance(again := prove_with(rules, variables), ProvedStatement):
            argument = again.argument
        assert isinstance(argument, MarginalWorkArgument)
        yield OrderHints(argument.search, argument.chains)


def _instance(certificate: dict[str, Any], rules: Rules, statement: Statement, hints: FormulaHints) -> list[Any]:
    for candidate in candidates(rules, statement.growth, hints.prover.samples, counter_region(hints.forms.sizes)):
        with contextlib.suppress(checker.Refused, Unsupported, LookupError):
            return _recorded(check_instance, certificate, candidate.answer)
    raise Unsupported("the instance that was found for the assumptions")


def _recorded(check: Callable[..., None], certificate: dict[str, Any], hint: Callable[..., Any]) -> list[Any]:
    """Each answer passes through JSON, so the checker gets just what a reader of the certificate will."""
    proof: list[Any] = []

    def ask(question: str, *about: Any) -> Any:
        checkpoint()
        answer = json.dumps(hint(question, *about))
        proof.append([question, json.loads(answer)])
        return proof[-1][1]

    with_limited_work(checker.LONGEST_TEXT, check, certificate["model"], certificate["statement"], ask)
    return proof
