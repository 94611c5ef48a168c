"""The `symbolic-pcl` command: from its arguments to its output, and from an error to a message and an exit code."""

import io
import os
import sys
import traceback
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from ..display import registry
from ..errors import InputError, PCLError, UndecidedError
from ..files.disk import check_target, write_atomically
from ..files.model import load_model
from ..views.options import read_digits
from . import exit_codes
from .answers import answer
from .arguments import parse, read_pairs
from .checking import check_file, save_certificate
from .examples import example_file

FORMAT_OF_SUFFIX = {".tex": "latex", ".json": "json"}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(parse(argv))
    except KeyboardInterrupt:
        print("symbolic-pcl: interrupted", file=sys.stderr)
        return exit_codes.INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush would fail too
        return exit_codes.INTERRUPTED
    except (PCLError, OSError) as error:
        print(f"symbolic-pcl: error: {error}", file=sys.stderr)
        if isinstance(error, UndecidedError):
            return exit_codes.UNDECIDED
        return exit_codes.BAD_INPUT if isinstance(error, InputError | OSError) else exit_codes.INTERNAL_ERROR
    except Exception:  # an error of ours must not leave with Python's code 1, which here means "refuted"
        traceback.print_exc()
        return exit_codes.INTERNAL_ERROR


def _run(arguments: Namespace) -> int:
    text, code = {"example": _example, "check": check_file}.get(arguments.command, _derive_or_verify)(arguments)
    text = text.rstrip("\n") + "\n"
    if arguments.output:
        write_atomically(arguments.output, text)
    else:
        sys.stdout.write(text)
        sys.stdout.flush()
    return code


def _example(arguments: Namespace) -> tuple[str, int]:
    text = example_file(arguments.name, arguments.size, arguments.rule)
    if arguments.output and arguments.output.is_file():
        raise InputError(f"{arguments.output}: it exists, and may be a model that you have edited. Give a new name.")
    return text, exit_codes.PROVED


def _derive_or_verify(arguments: Namespace) -> tuple[str, int]:
    """The output and the exit code. The options and the output file are checked before the long work begins."""
    output_format = _output_format(arguments)
    options: dict[str, Any] = {"digits": read_digits(arguments.digits), "where": read_pairs(arguments.where)}
    if any(options.values()) and output_format == "json":
        raise InputError("--digits and --where are for text and LaTeX. JSON is always exact.")
    model = load_model(arguments.model, encoding=arguments.encoding)
    for target in filter(None, (arguments.output, arguments.certificate)):
        check_target(target, model._sources)
    result, code = answer(arguments, model)
    if arguments.certificate:
        code = save_certificate(result, arguments.certificate) or code
    if output_format == "latex":
        options |= {"proof": arguments.proof, "general_proof": arguments.general_proof}
        return result.to_latex(document=not arguments.fragment, names=read_pairs(arguments.rename), **options), code
    return registry.json(result) if output_format == "json" else result.to_text(**options), code


def _output_format(arguments: Namespace) -> str:
    suffix = arguments.output.suffix.lower() if arguments.output else ""
    output_format: str = arguments.format or FORMAT_OF_SUFFIX.get(suffix, "text")
    if output_format == "json" and arguments.command == "verify":
        raise InputError("a verdict has no JSON form. Use --format text or latex.")
    if (arguments.fragment or arguments.rename) and output_format != "latex":
        raise InputError("--fragment and --rename are for LaTeX. Add --format latex.")
    if (arguments.proof or arguments.general_proof) and output_format != "latex":
        raise InputError("--proof and --general-proof are for LaTeX. Add --format latex.")
    return output_format
