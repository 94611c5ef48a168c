r"""Plain text and LaTeX as one list of tokens.

There are three passes. `normalize` spells Unicode's special characters with ordinary ones. `_scan` matches one piece
of the text after another and gives each its kind. `tokenize` then uses what came before a piece: it attaches spacing
to the next token and primes to the last name, and keeps `&` and `\\` only where they separate the cells of cases.

>>> [(token.kind, token.text) for token in tokenize(r"\bar{c}_1 \, ≤ 2", Scope())]
[('name', 'cbar_1'), ('relation', '≤'), ('number', '2'), ('end', '')]
"""

import re
import unicodedata
from collections.abc import Iterator

from ... import limits
from ...algebra.names import GREEK_NAMES, VARIANT_LETTERS
from ...errors import InputError, shorten
from .. import words
from ..scope import Scope
from .ambiguity import characters
from .patterns import ACCENTS, TOKEN
from .style import style_of
from .tokens import KINDS, RELATIONS, Token

SYMPY_KINDS = {"Piecewise": "piecewise", "Eq": "comparison", "Ne": "comparison", "True": "true", "&": "and", "|": "or"}
"""The kinds that these pieces have in a text with SymPy's `Piecewise`."""
SPACED_OUT_NUMBER = re.compile(r"[0-9](?: [0-9])*(?: \.(?: [0-9])+)?(?![0-9.])")
"""A number with a space after each digit, such as `1 0 . 5`."""
DIGITS_THAT_STAY_APART = re.compile(r"[0-9]{2}|(?:\^|frac) ?[0-9]")
"""Signs that a text does not space out its digits, or that `1 2` may be two arguments."""
UNUSUAL_CHARACTERS = re.compile(
    "`[^`]*`|(?P<fraction>[¼-¾⅐-⅞])|(?P<above>[⁰¹²³⁴-⁾ⁱⁿʰ-ʸˡ-ˣᴬ-ᵡᶜᶠᶻ]+)|(?P<below>[₀-ₜᵢ-ᵪⱼ]+)|(?P<other>[^\0-\x7f])"
)
LOGARITHM = re.compile(r"ln|log(?: *_.+)?", re.DOTALL)
"""The word for a logarithm, with any base as its subscript."""
KEPT_SPACING = 40
"""Characters of earlier spacing that a token keeps. This holds any two commands, and keeps long spacing cheap."""


def normalize(text: str) -> str:
    """Spell Unicode's raised, lowered and styled characters with ordinary ones. Names in backticks stay as they are."""

    def ordinary(match: re.Match[str]) -> str:
        written, group = match[0], match.lastgroup
        if group is None or written in VARIANT_LETTERS or written == "𝟙":
            return written
        plain = unicodedata.normalize("NFKC", written)
        if written in "ℕℤℝ" and text[: match.start()].rstrip().endswith("∈"):
            return r"\mathbb{" + plain + "}"
        if group == "fraction":
            return r"\frac{" + plain.replace("⁄", "}{") + "}"
        is_ligature = plain == "..." or written in "ﬀﬁﬂﬃﬄ"
        if group == "other" and not is_ligature and (len(plain) > 1 or unicodedata.category(written) == "No"):
            return written  # such as a circled number, which marks an equation or a footnote
        form = {"above": "^{%s}" if "(" in plain else "^(%s)", "below": "_{%s}", "other": "%s"}[group]
        return form % plain.replace("⁄", "/")

    return text if text.isascii() else UNUSUAL_CHARACTERS.sub(ordinary, text)


def tokenize(text: str, scope: Scope, stored: bool = False) -> list[Token]:
    """The tokens of a text, of which the last has the kind "end". A `stored` text is part of a stored result."""
    characters.refuse_lost_backslash(text)
    text = normalize(text)
    tokens: list[Token] = []
    in_second_cell: list[bool] = []  # for each open environment, whether its current row has had its `&`
    closers: list[str] = []  # for each open brace, the kind of its closer: that of \cases{ ends an environment
    space = ""
    for kind, piece, position, _ in _scan(text, scope, stored):
        if kind in ("{", "begin") and piece.endswith("{"):
            closers.append("}" if kind == "{" else "finish")
        elif kind == "}" and closers:
            kind = closers.pop()
        if kind == "primes" and tokens and tokens[-1].kind in ("word", "name"):
            tokens[-1] = tokens[-1]._replace(text=_with_primes(tokens[-1].text, piece, scope))
            space = ""
            continue
        if kind == "&" and in_second_cell and not in_second_cell[-1] and tokens[-1].kind not in ("begin", "row"):
            in_second_cell[-1] = True
        elif kind == "row" and in_second_cell:
            in_second_cell[-1] = False
        elif kind in ("spacing", "&", "row"):
            space = space[-KEPT_SPACING:] + piece
            continue
        elif kind == "}" and _is_padding(tokens):
            space = tokens.pop().space + "{}"
            continue
        elif kind == "begin":
            in_second_cell.append(False)
        elif kind == "finish":
            del in_second_cell[-1:]
        tokens.append(Token(kind, piece, position, space))
        space = ""
    return [*tokens, Token("end", "", len(text), space)]


def _with_primes(name: str, primes: str, scope: Scope) -> str:
    """A name with primes, which are put before its subscript because `c_1'` and `c'_1` are typeset alike."""
    head, subscript = words.split_subscript(name)
    return name + primes if not subscript or scope.knows(name + primes) else f"{head}{primes}_{{{subscript}}}"


def _is_padding(tokens: list[Token]) -> bool:
    """Whether a brace that has just opened, if it is empty, only sets the space beside a sign, as in `={}&`."""
    if len(tokens) < 2 or tokens[-1].kind != "{":
        return False
    return tokens[-2].kind in ("relation", "defines", "&") or bool(re.search("&|quad", tokens[-1].space))


def _scan(text: str, scope: Scope, stored: bool) -> Iterator[Token]:
    """Each piece of the text with its kind. Spacing is still a piece of its own, of the kind "spacing"."""
    style = style_of(text)
    joins_digits = style.is_spaced_out and not DIGITS_THAT_STAY_APART.search(text)
    may_be_latex = style.has_commands or "{" in text
    position = 0
    while match := TOKEN.match(text, position):
        start, position = match.span()
        kind, piece = str(match.lastgroup), match[0]
        if style.is_sympy_cases and piece in SYMPY_KINDS and not scope.knows(piece):
            yield Token(SYMPY_KINDS[piece], piece, start)
        elif kind == "number":
            if joins_digits and (digits := SPACED_OUT_NUMBER.match(text, start)):
                piece, position = digits[0], digits.end()
            yield Token(kind, piece.replace(r"\allowbreak", "").replace(" ", ""), start)
        elif piece == "~":
            characters.check_tilde(text, start, may_be_latex)
            yield Token(kind, piece, start)
        elif kind == "raised":
            characters.check_subscript_after_power(piece, may_be_latex)
            yield from (token._replace(position=start) for token in _scan(_subscript_first(match), scope, stored))
        elif kind == "upright":
            yield from (token._replace(position=start) for token in _upright(match, scope))
        elif (
            piece == "exp" and (scope.allows_exp_and_log or _bracket_follows(text, position)) and not scope.knows(piece)
        ):
            yield Token("exp", piece, start)
        elif kind == "word" and _is_logarithm(piece, _bracket_follows(text, position), scope):
            name, base = words.split_subscript(piece)
            yield Token("log", name, start)
            yield from (token._replace(position=start) for token in _scan(base and f"_{{{base}}}", scope, stored))
        elif kind == "word":
            yield Token(_kind_of_word(piece, _bracket_follows(text, position), scope, stored), piece, start)
        else:
            yield Token(*_kind_and_text(match), start)


def _bracket_follows(text: str, position: int) -> bool:
    return text[position : position + len(r"   \left")].lstrip().startswith(("(", r"\left"))


def _is_logarithm(word: str, is_called: bool, scope: Scope) -> bool:
    """Where new names may be made, a word such as `log_odds` is one, unless a bracket follows it."""
    if not (scope.allows_exp_and_log and LOGARITHM.fullmatch(word)) or scope.knows(word):
        return False
    return scope.closed or is_called or "_" not in word or "{" in word


def _kind_and_text(match: re.Match[str]) -> tuple[str, str]:
    """The token of a piece whose meaning does not depend on the rest of the text."""
    kind, piece = str(match.lastgroup), match[0]
    if kind == "wrapped":
        return "name", match["letter"] + match["under"]
    if kind == "braced":
        return KINDS[match[kind]], match[kind]
    if kind == "quoted":
        return kind, piece[1:-1].replace("``", "`")
    if kind == "accented":
        return "name", _accented_name(match)
    if kind == "primes":
        return kind, "'" * len(re.findall("['′’]|prime", match["strokes"])) + (match["lower"] or "").strip()
    sign = piece.replace(" ", "")
    if sign in RELATIONS:
        return "relation", sign
    if kind == "other":
        return "&" if piece == "&" else KINDS.get(sign, "unknown"), piece
    return kind, piece


def _subscript_first(match: re.Match[str]) -> str:
    r"""`\mu^2_1` as `\mu_1^{2}`. With the braces, an exponent 0 or 1 is later refused as a likely label."""
    exponent = match["above"] if "{" in match["above"] else "^{" + match["above"][1:] + "}"
    return match["head"] + match["after"] + exponent


def _kind_of_word(word: str, is_called: bool, scope: Scope, stored: bool) -> str:
    """What a word is by itself. `ambiguity.prose` may change this, once the tokens on both sides of it are known."""
    lower = word.lower()
    if stored and is_called and word == "root":
        return "root"
    if word in words.KEYWORDS or (len(word) > 3 and lower in words.KEYWORDS):  # "Else" is one; "If" and "OR" are not
        is_parameter = word not in ("and", "or") and not scope.general and scope.knows(word)
        return "word" if is_parameter else words.KEYWORDS[lower]
    if scope.knows(word) and not (stored and is_called):
        return "word"
    if lower in words.OPERATORS and (is_called or (word == lower and word not in ("ceiling", "product"))):
        return words.OPERATORS[lower]
    if lower in words.INFINITE:
        return "infinity"
    if lower in words.NOT_VALUES:
        raise InputError(f"{word} is not a finite number. Give a number or a formula.")
    stem = lower.partition("_")[0] if is_called or "{" in word else ""
    if {word, stem} & words.UNSUPPORTED_FUNCTIONS or (is_called and lower in words.FUNCTIONS_IF_CALLED):
        return "function"
    if lower in words.PROSE:
        return "prose"
    return "function" if stem in words.OPERATORS and "{" in word else "word"


def _accented_name(match: re.Match[str]) -> str:
    base = re.sub(r"\\(?:mathrm|mathit|text|rm)(?![a-z])|[{}\s]", "", match["base"])
    if not re.fullmatch(r"[\\\w]+(?:_[\\\w,]+)?", base):
        raise InputError(f"{shorten(match[0])} has a mark over more than a name. Write out what it stands for.")
    return base + ACCENTS[match["accent"]] + (match["below"] or "")


def _upright(match: re.Match[str], scope: Scope) -> Iterator[Token]:
    r"""The tokens of what is set in `\text` or `\mathrm`: one name, a phrase, or keywords among mathematics."""
    inside = match["roman"] or (match["inside"] or "")[1:-1]
    subscript = match["tail"] or ""
    text = _without_layout(inside)
    lower_words = [word.lower() for word in re.findall(r"(?<![\\\w])[A-Za-z]{2,}(?!\w)", text)]

    if scope.allows_exp_and_log and text.strip() in ("log", "ln", "exp"):
        yield from _scan(text.strip() + subscript, scope, stored=False)
        return
    is_short = len(text + subscript) <= limits.NAME_LENGTH
    is_known = is_short and scope.knows(text + subscript) and text.strip() not in words.KEYWORDS
    has_english = any(word in words.RESERVED or word in words.COMMON_WORDS for word in lower_words)
    looks_like_name = re.fullmatch(r" *[^\W\d][\w ]*| *\\[A-Za-z]+ *", text) and not has_english
    is_padded = match[0].startswith(r"\text") and " {" not in match[0] and inside != inside.strip()  # as in a sentence
    if is_known or (looks_like_name and not is_padded):
        yield Token("name", text.strip() + subscript, 0)
        return
    if re.fullmatch(r" *[A-Za-z]{2,}(?: +[A-Za-z]{2,})+ *", text) and not words.RESERVED.intersection(lower_words):
        yield Token("prose", text.strip() + subscript, 0, " ")
        return
    if "{" in text and not lower_words:
        raise InputError(f"{shorten(match[0])} is not a name. Write the formula without it.")
    for token in _scan(f" {text} {subscript}", scope, stored=False):
        lower = token.text.lower()
        is_english = token.kind == "word" and lower in lower_words and lower not in GREEK_NAMES
        if is_english and lower not in words.QUANTIFIERS and not scope.knows(token.text):
            yield token._replace(kind=words.KEYWORDS.get(lower, "prose"))
        else:
            yield token


def _without_layout(text: str) -> str:
    """Upright text with ordinary spaces, with a spaced-out ` i f ` as `if`, and with `o.w.` spelled out."""
    parts = re.split(r"~|\\[,;: ]|\\q?quad", text)
    joined = " ".join(part.replace(" ", "") if re.fullmatch(r"(?: [A-Za-z.,])+ ?", part) else part for part in parts)
    return re.sub(r"\bo(?:\.w\b\.?|/w\b)", "otherwise", joined)
