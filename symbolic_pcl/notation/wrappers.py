"""Arrays and braces that only lay out an equation."""

from collections.abc import Iterator

from .lexer import Token

OPENERS, ENDERS = ("{", "begin"), ("}", "finish")


def _outermost(tokens: list[Token]) -> Iterator[tuple[Token, bool]]:
    """Each token, with whether it stands outside all braces and environments. Their own ends do."""
    depth = 0
    for token in tokens:
        depth -= token.kind in ENDERS
        yield token, depth <= 0
        depth += token.kind in OPENERS


def _inside(tokens: list[Token], opener: str) -> list[Token] | None:
    """What one pair encloses, if that is all. The braces of `\\over` are more than layout."""
    kinds = [token.kind for token, is_outside in _outermost(tokens) if is_outside]
    if kinds != [opener, ENDERS[OPENERS.index(opener)]] or tokens[-1].kind != kinds[1]:
        return None
    is_fraction = any(token.kind == "over" and is_outside for token, is_outside in _outermost(tokens[1:-1]))
    return None if is_fraction else tokens[1:-1]


def unwrapped(tokens: list[Token]) -> list[Token]:
    """The tokens of a text without one such layer. What parts the cells of an array becomes spacing."""
    *body, end = tokens
    if inside := _inside(body, "{"):
        return [*inside, end]
    if not (inside := _inside(body, "begin")) or "cases" in body[0].text:
        return tokens
    cells: list[tuple[str, list[Token]]] = [("", [])]
    for token, is_outside in _outermost(inside):
        if is_outside and token.kind in ("&", "row"):
            cells.append((token.text, []))
        elif is_outside and "&" in token.space and token.kind not in ENDERS:
            cells.append(("&", [token]))
        else:
            cells[-1][1].append(token)
    found, space = [], ""
    for before, cell in cells:
        space += before
        for token in cell if (bare := _inside(cell, "{")) is None else bare:
            found.append(token._replace(space=space + token.space))
            space = ""
    return [*found, end]
