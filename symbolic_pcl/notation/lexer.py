"""Plain text and LaTeX as one stream of tokens."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..algebra.names import ACCENTS, GREEK, GREEK_NAMES, VARIANTS, Scope
from ..errors import InputError, shorten


class Token(NamedTuple):
    """`kind` is `number`, `name`, `relation`, `frac`, `root`, `and`, `gap`, `end`, or the character itself."""

    kind: str
    value: Any
    position: int


RELATIONS = {
    **{op: op for op in ("<", "<=", ">", ">=", "==", "!=")},
    "=": "==",
    "≤": "<=",
    "⩽": "<=",
    "≥": ">=",
    "⩾": ">=",
    "≠": "!=",
    r"\lt": "<",
    r"\gt": ">",
    **dict.fromkeys((r"\le", r"\leq", r"\leqslant"), "<="),
    **dict.fromkeys((r"\ge", r"\geq", r"\geqslant"), ">="),
    **dict.fromkeys((r"\ne", r"\neq"), "!="),
}
KINDS = {
    **{character: character for character in "+-*/^()[]{},"},
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys(("×", "·", "⋅", "∗", r"\cdot", r"\times", r"\ast"), "*"),
    **dict.fromkeys(("÷", "∕", r"\div"), "/"),
    **dict.fromkeys((r"\frac", r"\dfrac", r"\tfrac", r"\cfrac"), "frac"),
    **dict.fromkeys(("and", ";", r"\land", r"\wedge"), "and"),
    "**": "^",
    r"\{": "(",
    r"\}": ")",
}
FUNCTIONS = frozenset(
    ["sqrt", "exp", "log", "ln", "sin", "cos", "tan", "abs", "min", "max", "floor", "ceil", "sum", "prod", "int"]
)
NOT_FINITE = frozenset(["nan", "inf", "infinity", "infty", "oo", "zoo", "∞"])
NOT_VALUES = frozenset(["true", "false", "none", "null"])

_BRACED = r"\{(?:[^{}]|\{[^{}]{0,80}\}){1,80}\}"
_LETTER = rf"(?:\\[A-Za-z]+|[{''.join(GREEK)}])"
_SUBSCRIPT = rf"(?:_(?:{_BRACED}|\\(?:mathrm|text){_BRACED}|{_LETTER}|[0-9]+|[A-Za-z]))"
_WORD_SUBSCRIPT = rf"(?:_[A-Za-z0-9]+|{_SUBSCRIPT})"
SPACING = (
    r"\s|[$~&\u200b\u2061\u2062\ufeff]|\\[\\,;:!\s()\[\]]|\\(?:left|right)\.|\\(?:begin|end)\{(?:equation|eqnarray|align|"
    r"aligned|split|multline|gather|displaymath)\*?\}|\\(?:label|tag)\{[^{}]{0,80}\}|"
    r"\\(?:left|right|middle|[Bb]igg?[lrm]?|q?quad|displaystyle|textstyle|nonumber|notag|allowbreak)(?![A-Za-z])"
)
TOKEN = re.compile(
    rf"(?P<spacing>(?:{SPACING})+)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|`(?P<quoted>[^`]+)`"
    rf"|(?P<accented>\\(?P<accent>{'|'.join(ACCENTS)})\s*(?P<base>{_BRACED}|{_LETTER}|[A-Za-z])(?P<below>{_SUBSCRIPT})?)"
    rf"|(?P<upright>\\(?:mathrm|mathit|text){_BRACED}{_SUBSCRIPT}?)"
    rf"|(?P<command>(?P<head>\\[A-Za-z]+)(?P<tail>{_SUBSCRIPT})?)"
    rf"|(?P<greek>[{''.join(GREEK)}][0-9]*{_WORD_SUBSCRIPT}*)"
    rf"|(?P<word>[A-Za-z][A-Za-z0-9]*{_WORD_SUBSCRIPT}*)"
    r"|(?P<other>\*\*|[<>=!]=|\\[{}]|.)",
    re.DOTALL,
)
SWALLOWED = re.compile("[\a\b\f\v][a-z]+|(\t(heta|au|imes|frac|ext|ilde)|\n(u|eq?)|\r(ho|ight))(?![a-z])")
LABEL_ABOVE = re.compile(r"(?<=[^\W\d]|\})\^\{(?:[01]|\(\w+\))\}|(?<=_\d)\^\{(?:[01]|\(\w+\))\}|⁽\w+⁾")
GAP = re.compile(r"[&\n$]|\\\\|quad|\\[])]")
"""Spacing that, between two operands, may be meant to part two relations."""
MIXED = re.compile(r"(?<![\w^.])[0-9]+\s*(?:[¼-¾⅐-⅞]|\\[dt]?frac\s*(?:\{[0-9]+\}\{[0-9]+\}|[0-9]{2}))")
SINGLE_LETTER = re.compile(rf"[A-Za-z][0-9]*{_SUBSCRIPT}?")


def normalize(text: str) -> str:
    """Turn Unicode's raised, lowered and styled characters into ordinary ones."""
    if match := SWALLOWED.search(text):
        raise InputError(
            f"the backslash of {repr(match[0])[1:-1]} was read as an escape. "
            "Write LaTeX in a raw string r'...' in Python, in single quotes in TOML, and with double backslashes "
            "in JSON."
        )
    if match := LABEL_ABOVE.search(text):
        raise InputError(
            f"{match[0]} may be a label and not a power. Put a label in the subscript, as in c_1, or leave the "
            "power out."
        )
    text = re.sub(r"(?<=[0-9])\\allowbreak ?(?=[0-9])", "", text)
    if MIXED.search(text):
        raise InputError("a mixed number could be a sum or a product. Write it as one fraction, such as 3/2.")
    if text.isascii():
        return text
    text = re.sub("[¼-¾⅐-⅞]", r"(\g<0>)", text)
    text = re.sub("[⁰¹²³⁴-⁾ⁱⁿʰ-ʸˡ-ˣᴬ-ᵡᶜᶠᶻ]+", r"^(\g<0>)", text)
    text = re.sub("[₀-ₜᵢ-ᵪⱼ]+", r"_{\g<0>}", text)
    return unicodedata.normalize("NFKC", text).replace("⁄", "/")


def tokenize(text: str, scope: Scope) -> Iterator[Token]:
    """The tokens of a normalized text, with names resolved to Symbols."""
    latex = any(mark in text for mark in "\\$")
    for match in TOKEN.finditer(text):
        piece, group, position = match[0], match.lastgroup, match.start()
        if group == "spacing":
            if GAP.search(piece):
                yield Token("gap", piece, position)
            continue
        word = (match["head"] or piece).lstrip("\\")
        if group == "number":
            if (letter := piece.strip("0123456789.+-")) and scope.find(letter):
                raise InputError(
                    f"{shorten(piece)} could be a power of ten, or have the parameter {letter}. Use * or spaces."
                )
            yield Token("number", piece, position)
        elif piece in RELATIONS:
            yield Token("relation", RELATIONS[piece], position)
        elif piece in KINDS or re.fullmatch(r"\\text\{\s*and\s*\}", piece):
            yield Token(KINDS.get(piece, "and"), piece, position)
        elif word.lower() in NOT_FINITE or word.lower() in NOT_VALUES:
            raise InputError(f"{piece} is not a finite number. Give a number or a formula.")
        elif word in FUNCTIONS and scope.find(word) is None:
            raise InputError(
                f"{word} is not allowed, since only rational functions are. "
                "Use a new parameter in its place, or write the terms out."
            )
        elif piece == "root" and text.startswith("(", match.end()) and scope.find(piece) is None:
            yield Token("root", piece, position)
        elif piece == "or":
            raise InputError("'or' is not allowed. Treat each alternative in a run of its own.")
        else:
            for name in _names(match, scope, latex):
                yield Token("name", name, position)
    yield Token("end", "", len(text))


def _names(match: re.Match[str], scope: Scope, latex: bool) -> list[Any]:
    piece, group = match[0], match.lastgroup
    if group == "quoted":
        return [scope.resolve(match["quoted"])]
    if group == "accented":
        return [scope.resolve(match["base"] + match["accent"] + (match["below"] or ""))]
    if group == "command":
        head = VARIANTS.get(match["head"][1:], match["head"][1:])
        if head not in GREEK_NAMES and head != "l":
            raise InputError(f"the command {shorten(match['head'])} is not known. Write out what it stands for.")
        return [scope.resolve(head + (match["tail"] or ""))]
    if group == "other":
        raise InputError(f"{piece!r} at character {match.start() + 1} is not part of a formula. Write it another way.")
    if scope.find(piece) is None:
        if scope.closed and (product := scope.split(piece)):
            return product
        is_greek = re.split("[_0-9]", piece)[0] in GREEK_NAMES
        if latex and group == "word" and not scope.closed and not is_greek:
            letters = SINGLE_LETTER.findall(piece)
            if "".join(letters) == piece:
                return [scope.resolve(letter) for letter in letters]
    return [scope.resolve(piece)]
