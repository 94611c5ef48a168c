"""The command's arguments and their help texts."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .. import __version__
from ..bandits.arm_problem import SOLVERS
from ..errors import InputError, suggest
from ..limits import CLAIM_TIMEOUT, DEFAULT_CASES, DEFAULT_TIMEOUT
from .examples import NAMES

DEFAULT_SIZE = 4
"""The size of an example, which is derived in about a second and whose matrices can be read at a glance."""


class CommandParser(argparse.ArgumentParser):
    """A parser that reports bad arguments as any other bad input is reported."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The arguments. An unknown option is answered with the nearest known one."""
    parser, commands = _parsers()
    arguments, extra = parser.parse_known_args(argv)
    if not extra:
        if "timeout" in arguments:
            arguments.claim_timeout = CLAIM_TIMEOUT if arguments.timeout is None else arguments.timeout
            arguments.timeout = DEFAULT_TIMEOUT if arguments.timeout is None else arguments.timeout
        return arguments
    unknown = extra[0]
    if unknown.startswith("-"):
        options = {option for command in commands for action in command._actions for option in action.option_strings}
        remedy = suggest(unknown.partition("=")[0], options - {unknown})
    else:
        remedy = "Give one model, and repeat an option for each value."
    raise InputError(f"`{arguments.command}` has no argument {unknown!r}. {remedy}")


def read_pairs(items: Sequence[str]) -> dict[str, str]:
    """The values of a repeated option of the form NAME=VALUE."""
    found: dict[str, str] = {}
    for item in items:
        name, equals, value = (piece.strip() for piece in item.partition("="))
        if not (equals and name and value) or name in found:
            raise InputError(f"got {item!r}. Give each name once, as in beta=9/10.")
        found[name] = value
    return found


def _parsers() -> tuple[CommandParser, list[CommandParser]]:
    """The main parser, and that of each subcommand."""
    parser = CommandParser(
        prog="symbolic-pcl",
        allow_abbrev=False,
        description="Derive and prove the Whittle indices of a restless bandit, exactly, from a model file.",
        epilog="Exit codes: 0 done or proved, 1 refuted, 2 bad input, 3 undecided somewhere, 4 internal error.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    derive, verify, check, example = (
        commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in [
            ("derive", "Prove where a model is indexable, and print its indices."),
            ("verify", "Prove or refute the index formulas that a model file claims."),
            ("check", "Check a certificate independently, and print the model and the statement that it proves."),
            ("example", "Print a model file to start from."),
        ]
    )
    _add_model_options(derive, formats=["text", "latex", "json"])
    _add_model_options(verify, formats=["text", "latex"])
    _add_repeated(verify, "--assume", "INEQUALITY", "check the claims only where this holds, as in 'beta < 1/2'")
    verify.add_argument("--scaled", action="store_true", help="the claim is about the scaled index of a model by rule")
    check.add_argument("file", type=Path, help="a certificate, or a stored theorem that has one")
    for command in (derive, verify):
        command.add_argument(
            "--certificate", type=Path, metavar="FILE", help="write the proof's certificate to this file"
        )
    example.add_argument("name", help=f"one of: {', '.join(NAMES)}")
    example.add_argument(
        "--size",
        type=int,
        default=DEFAULT_SIZE,
        metavar="N",
        help="the size of a model that has one, such as a queue's capacity (default: %(default)s)",
    )
    example.add_argument("--rule", action="store_true", help="print the rule for every size, instead of matrices")
    for command in (derive, verify, check, example):
        command.add_argument("-o", "--output", type=Path, metavar="FILE", help="write to this file instead of printing")
    return parser, [derive, verify, check, example]


def _add_repeated(command: CommandParser, option: str, metavar: str, text: str) -> None:
    command.add_argument(option, action="append", default=[], metavar=metavar, help=f"{text}; may be repeated")


def _add_model_options(command: CommandParser, formats: list[str]) -> None:
    """The arguments that `derive` and `verify` share."""
    add = command.add_argument
    add("model", type=Path, help="a TOML or JSON model file")
    add("--format", choices=formats, help="the form of the output (default: by the suffix of -o, else text)")
    add("--fragment", action="store_true", help="write LaTeX to paste into a paper, instead of a whole document")
    add("--proof", action="store_true", help="with --fragment, write all that the document holds, for an appendix")
    add("--general-proof", action="store_true", help="in LaTeX, append the proof of the general theorem that is used")
    _add_repeated(command, "--rename", "OLD=NEW", "rename a symbol in LaTeX, as in beta=delta or index=W")
    add("--digits", type=int, metavar="N", help="round numbers and coefficients to N significant digits")
    _add_repeated(command, "--where", "NAME=FORMULA", "abbreviate a formula in the output, as in rho=lambda/mu")
    _add_repeated(command, "--at", "NAME=VALUE", "fix a size or a parameter, as in beta=9/10")
    add(
        "--solver",
        default="auto",
        choices=SOLVERS,
        help="the linear algebra; sympy is slower (default: auto)",
    )
    add(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help=f"stop after this time, and report the rest as undecided (default: {DEFAULT_TIMEOUT}, "
        f"or {CLAIM_TIMEOUT} for a claim about a model by rule)",
    )
    add(
        "--max-cases",
        type=int,
        default=DEFAULT_CASES,
        metavar="N",
        help="stop after N cases of the parameters, and report the rest as undecided (default: %(default)s)",
    )
    add("--encoding", help="the code page of files that are not Unicode, such as cp1250")
