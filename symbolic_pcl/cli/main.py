"""The `symbolic-pcl` command."""

import argparse
import io
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__, models
from ..bandits.arm import RestlessBandit
from ..bandits.claims import read_claims
from ..bandits.derivation import Derivation
from ..bandits.indexability import SOLVERS, IndexProblem
from ..errors import InputError, PCLError, UndecidedError, suggest
from ..files.disk import check_target, write_atomically
from ..files.model import ModelFile, load_model, to_toml
from ..notation.reading import located, read_assignment, read_numbers, require_known
from ..shown import Shown, read_names

PROVED, REFUTED, BAD_INPUT, UNDECIDED, FAULT, INTERRUPTED = 0, 1, 2, 3, 4, 130

EXAMPLES: dict[str, tuple[str, Callable[[int], RestlessBandit]]] = {
    "section6": ("The queue of Section 6 of Niño-Mora (2000)", lambda n: models.section6()),
    "admission_queue": ("Admission to a queue", models.admission_queue),
    "age_of_information": ("Age of information, for the time average", models.age_of_information),
    "unreliable_channel": (
        "Age of information when updates get through with chance p",
        lambda n: models.age_of_information(n, success="p"),
    ),
    "machine_replacement": ("Machine replacement, for the time average", models.machine_replacement),
    "two_state": ("The general two-state arm", lambda n: models.two_state()),
    "cycle": ("States on a circle, for the time average", models.cycle),
    "restart": ("A chain that acting restarts, for the time average", models.restart),
    "deadline": ("Jobs with deadlines; a state is [periods left, work left]", lambda n: models.deadline(n, 2)),
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _parser() -> tuple[Parser, list[str]]:
    """The parser, and all its options."""
    parser = Parser(
        prog="symbolic-pcl",
        allow_abbrev=False,
        description="Exact, proved Whittle indices from a model file.",
        epilog="Exit codes: 0 done or proved, 1 refuted, 2 bad input, 3 undecided somewhere, 4 internal fault.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    derive, verify, example = (
        commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in [
            ("derive", "Prove where a model is indexable, and print its indices."),
            ("verify", "Check the formulas in a model file's [claims] table."),
            ("example", "Print a model file to start from."),
        ]
    )
    for command in (derive, verify):
        command.add_argument("model", type=Path, help="a TOML or JSON model file")
        command.add_argument(
            "--format",
            help="default: by the suffix of -o, else text",
            choices=["text", "latex", *["json"] * (command is derive)],
        )
        command.add_argument("--fragment", action="store_true", help="LaTeX to paste, instead of a whole document")
        command.add_argument(
            "--rename", action="append", default=[], metavar="OLD=NEW", help="rename a symbol in LaTeX"
        )
        command.add_argument("--solver", default="auto", choices=SOLVERS)
        command.add_argument("--timeout", type=float, default=300, metavar="SECONDS", help="default: 300")
        command.add_argument("--max-cases", type=int, default=500, metavar="N", help="default: 500")
        command.add_argument("--encoding", help="the code page of files that are not Unicode, such as cp1250")
    derive.add_argument(
        "--at", action="append", default=[], metavar="NAME=VALUE", help="fix a parameter; may be repeated"
    )
    verify.add_argument(
        "--assume", action="append", default=[], metavar="INEQUALITY", help="judge the claims only there"
    )
    example.add_argument("name", help=f"one of: {', '.join(EXAMPLES)}")
    example.add_argument("--size", type=int, default=4, metavar="N", help="where the size is free; default: 4")
    for command in (derive, verify, example):
        command.add_argument("-o", "--output", type=Path, metavar="FILE", help="write here instead of printing")
    return parser, [
        option
        for command in (derive, verify, example)
        for action in command._actions
        for option in action.option_strings
    ]


def _pairs(items: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items:
        name, equals, value = (piece.strip() for piece in item.partition("="))
        if not (equals and name and value) or name in found:
            raise InputError(f"got {item!r}. Give each name once, as in beta=9/10.")
        found[name] = value
    return found


def _derive(arguments: Any, model: ModelFile) -> tuple[Shown, int]:
    problem: Any = IndexProblem(model.arm, model.family, arguments.solver)
    with located("--at"):
        numbers = read_numbers(read_assignment(_pairs(getattr(arguments, "at", [])), {}, model.arm.parameters))
        problem = problem.at(numbers) if numbers else problem
    with located("--rename"):
        read_names(_pairs(arguments.rename), problem.domain.symbols)
    if arguments.command == "verify":
        with located(str(arguments.model)):
            if not model.claims:
                raise InputError("it has no claims. Add a [claims] table with lines such as 0 = '\\frac{\\beta}{2}'.")
            read_claims(model.claims, model.arm, model.where)
    result = Derivation._solve(problem, arguments.timeout, arguments.max_cases, None)
    if arguments.command == "derive":
        return result, UNDECIDED if any(case.verdict == "undecided" for case in result.cases) else PROVED
    verdict = result.verify(model.claims, arguments.assume, where=model.where, timeout=arguments.timeout)
    return verdict, {True: PROVED, False: REFUTED, None: UNDECIDED}[verdict.holds]


def _run(argv: Sequence[str] | None) -> int:
    parser, options = _parser()
    arguments, extra = parser.parse_known_args(argv)
    if extra:
        near = (
            suggest(extra[0].split("=")[0], set(options) - {extra[0]})
            if extra[0].startswith("-")
            else "Give one model, and repeat an option for each value."
        )
        raise InputError(f"`{arguments.command}` has no argument {extra[0]!r}. {near}")
    if arguments.command == "example":
        title, build = EXAMPLES[str(require_known(arguments.name.replace("-", "_"), EXAMPLES, "example", "model"))]
        if arguments.output and arguments.output.is_file():
            raise InputError(
                f"{arguments.output}: it exists, and may be a model that you have edited. Give a new name."
            )
        text, code = to_toml(build(arguments.size), title), PROVED
    else:
        suffix = arguments.output.suffix.lower() if arguments.output else ""
        arguments.format = arguments.format or {".tex": "latex", ".json": "json"}.get(suffix, "text")
        if arguments.format == "json" and arguments.command == "verify":
            raise InputError("a verdict has no JSON form. Use --format text or latex.")
        if (arguments.fragment or arguments.rename) and arguments.format != "latex":
            raise InputError("--fragment and --rename are for LaTeX. Add --format latex.")
        model = load_model(arguments.model, encoding=arguments.encoding)
        if arguments.output:
            check_target(arguments.output, model._sources)
        shown, code = _derive(arguments, model)
        if arguments.format == "latex":
            text = shown.to_latex(document=not arguments.fragment, names=_pairs(arguments.rename))
        else:
            text = shown.to_json() if isinstance(shown, Derivation) and arguments.format == "json" else shown.to_text()
    text = text.rstrip("\n") + "\n"
    if arguments.output:
        write_atomically(arguments.output, text)
    else:
        sys.stdout.write(text)
        sys.stdout.flush()
    return code


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(argv)
    except KeyboardInterrupt:
        print("symbolic-pcl: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush complains
        return INTERRUPTED
    except (PCLError, OSError) as error:
        print(f"symbolic-pcl: error: {error}", file=sys.stderr)
        return (
            UNDECIDED
            if isinstance(error, UndecidedError)
            else BAD_INPUT
            if isinstance(error, InputError | OSError)
            else FAULT
        )
    except Exception:  # a fault of ours must not leave with Python's code 1, which here means "refuted"
        traceback.print_exc()
        return FAULT
