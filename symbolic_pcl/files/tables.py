"""A square matrix from a CSV file, as spreadsheets and `numpy.savetxt` write them."""

import csv
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from .. import limits
from ..algebra.names import Scope
from ..algebra.rings import is_zero
from ..errors import InputError, LimitError, shorten
from ..notation.reading import read_value

NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+−]?\d+)?\s*%?")
SAVETXT = re.compile(r"-?\d\.\d{18}e[-+]\d{2,3}")
"""`numpy.savetxt` prints a float's binary noise. Such a cell is read as the float that it was."""
THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")


class Table(NamedTuple):
    """Entries, and the labels of the rows and the columns if the file has them."""

    rows: list[list[Any]]
    row_labels: list[str] | None
    column_labels: list[str] | None


class Line(NamedTuple):
    number: int
    cells: list[str]


def _lines(text: str) -> list[Line]:
    """The cells of each line that is neither empty nor a comment."""
    declared = re.match(r'"?sep=(.)"?\n', text)
    numbered = [
        (i, line)
        for i, line in enumerate(text.split("\n"), 1)
        if line.strip() and not re.match(r"\s*#(?![A-Z/]+[0!?]*(,|;|\s|$))", line)
    ]
    numbered = numbered[1:] if declared else numbered
    if len(numbered) > 3 * limits.STATES:
        raise LimitError(f"it has more than {limits.STATES:,} rows. Use a smaller model.")
    unquoted = [re.sub(r'"[^"]*"', "x", line).strip() for _, line in numbered]
    separator = (
        declared[1]
        if declared
        else next((mark for mark in ";\t|," if 2 * sum(mark in line for line in unquoted) > len(unquoted)), " ")
    )
    if separator == "," and any(re.fullmatch(rf"{NUMBER.pattern}( +{NUMBER.pattern})+", line) for line in unquoted):
        separator = " "
    lines = []
    for number, line in numbered:
        try:
            cells = next(
                csv.reader(
                    [" ".join(line.split()) if separator == " " else line], delimiter=separator, skipinitialspace=True
                )
            )
        except csv.Error as error:
            raise InputError(f"line {number}: {error}. Save it again as CSV.") from None
        cells = [cell.strip().strip("\u200b") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines.append(Line(number, cells))
    wide = [line.cells for line in lines if len(line.cells) > 1]
    used = {j for cells in wide for j, cell in enumerate(cells) if cell}
    return [
        Line(number, [cell for j, cell in enumerate(cells) if j in used] if len(cells) > 1 else cells)
        for number, cells in lines
    ]


def _is_prose(line: Line) -> bool:
    """Whether a line is a title, a note or a header. Its second cell may be a number, as in "Table 1"."""
    return not any(
        NUMBER.fullmatch(cell) or re.match(r"[-+(]?\d.*[-+*/]", cell) for cell in line.cells[:1] + line.cells[2:]
    )


def _entry(cell: str) -> Any:
    if SAVETXT.fullmatch(cell):
        return float(cell)
    if not NUMBER.fullmatch(cell):
        return cell
    return cell.replace(",", ".").replace("−", "-").replace("%", "/100")


def _is_stochastic(rows: Sequence[Sequence[str]], total: int) -> bool:
    """Whether the first rows have the right sum, roughly."""
    try:
        scope = Scope()
        sums = [sum(read_value(_entry(cell), scope) for cell in row) - total for row in rows[:3]]
    except InputError:
        return False
    return bool(rows) and all(abs(value) < 0.02 if value.is_Rational else is_zero(value) for value in sums)


def _are_labels(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells) and all(
        cell.isdigit() or (cell and not NUMBER.fullmatch(cell) and not re.fullmatch(r"\d+/\d+", cell)) for cell in cells
    )


def read_table(text: str, total: int) -> Table:
    """`total` is what the rows sum to: 1, or 0 for rates."""
    lines = _lines(text)
    if not lines:
        raise InputError("it is empty. Put the matrix in it, a row on each line.")
    widths = [len(line.cells) for line in lines]
    width = max(widths, key=lambda width: (widths.count(width), width == widths[-1]))
    while len(lines) > 1 and len(lines[-1].cells) != width and _is_prose(lines[-1]):
        lines.pop()
    while (
        len(lines) > 1
        and _is_prose(lines[0])
        and len(lines) > width + (len(lines[0].cells) == width) - 1
        and _is_title(lines, width)
    ):
        lines.pop(0)
    if len(lines) == width and len(lines[0].cells) == width - 1 and _are_labels(lines[0].cells):
        lines[0] = Line(lines[0].number, ["", *lines[0].cells])
    for line in lines:
        if len(line.cells) != width:
            raise InputError(
                f"line {line.number} has {len(line.cells)} cells, and others have {width}. Fill every cell, with 0 if "
                "need be. With decimal commas, separate the cells by semicolons."
            )
    rows = [line.cells for line in lines]
    has_header, has_labels = _layout(rows, total)
    body = [Line(line.number, line.cells[has_labels:]) for line in lines[has_header:]]
    _check_cells(body, total)
    return Table(
        [[_entry(cell) for cell in line.cells] for line in body],
        [row[0] for row in rows[has_header:]] if has_labels else None,
        rows[0][has_labels:] if has_header else None,
    )


def _is_title(lines: list[Line], width: int) -> bool:
    """Whether a first line of words is something other than the header."""
    first, second = lines[0], lines[1]
    if len(first.cells) == width - 1 and len(lines) == width:
        return not _are_labels([line.cells[0] for line in lines[1:]])
    return len(first.cells) != width or len(lines) > width + 1 or _is_prose(second) or not second.cells[0]


def _layout(rows: list[list[str]], total: int) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether the first column holds labels."""
    header, first = rows[0], [row[0] for row in rows]
    if len(rows) == len(header):
        framed = len(rows) > 1 and _are_labels(header[1:]) and _are_labels(first[1:])
        named = not header[0] or (_is_prose(Line(0, header)) and not NUMBER.fullmatch(header[0]) and len(rows) > 2)
        labelled = (
            framed
            and not _is_stochastic(rows, total)
            and (named or _is_stochastic([row[1:] for row in rows[1:]], total))
        )
        return labelled, labelled
    if len(rows) == len(header) + 1 and _are_labels(header):
        return True, False
    if len(rows) == len(header) - 1 and _are_labels(first):
        return False, True
    raise InputError(
        f"it has {len(rows)} rows of {len(header)} cells, which is no square matrix, with or without labels. Remove "
        "totals and notes. With decimal commas, separate the cells by semicolons."
    )


def _check_cells(body: list[Line], total: int) -> None:
    numbers = [(line.number, cell) for line in body for cell in line.cells if NUMBER.fullmatch(cell)]
    commas = [(number, cell) for number, cell in numbers if "," in cell]
    if commas and (
        any("." in cell for _, cell in numbers) or (total == 0 and all(THOUSANDS.fullmatch(cell) for _, cell in commas))
    ):
        number, cell = commas[0]
        raise InputError(
            f"line {number}: the comma in {shorten(cell)} may mark decimals or thousands. Use decimal points and no "
            "grouping."
        )
    if len(body) > 1 and not _is_stochastic([line.cells for line in body], total):
        for j, column in enumerate(zip(*(line.cells for line in body), strict=True), 1):
            if all(re.fullmatch(r"[^\W\d_]{2}[\w ]*", cell) for cell in column) and len(set(column)) == len(column):
                raise InputError(
                    f"column {j} of its entries holds words. Put row labels first, and remove totals and extra columns."
                )
    for line in body:
        if "" in line.cells:
            raise InputError(
                f"line {line.number}: entry {line.cells.index('') + 1} is empty. Write 0 if that is meant."
            )


def aligned(table: Table, orders: Sequence[Sequence[str]]) -> list[list[Any]]:
    """The entries in the order of the states. `orders` are the lists of names that labels may stand for."""

    def positions(labels: list[str] | None, candidates: Sequence[Sequence[str]]) -> list[int] | None:
        for order in candidates if labels else ():
            for fold in (str, str.lower):
                found, wanted = ([fold(name) for name in names] for names in (labels or [], order))
                if sorted(found) == sorted(wanted) and len(set(found)) == len(found):
                    return [found.index(name) for name in wanted]
            for label, name in zip(labels or [], order, strict=False):
                if label != name and label in order and not label.isdigit():
                    raise InputError(
                        f"its labels are only partly the states, and {label!r} is out of place. Correct them."
                    )
        return None

    same = list(range(len(table.rows)))
    down, across = (
        positions(table.row_labels, orders),
        positions(table.column_labels, [*orders, table.row_labels or []]),
    )
    if (
        (down is None or across is None)
        and (down or across or same) != same
        and not (down is None and table.row_labels)
    ):
        raise InputError(
            "its labels are in another order than the states, on one side only. Label both the rows and the columns."
        )
    return [[table.rows[i][j] for j in across or same] for i in down or same]
