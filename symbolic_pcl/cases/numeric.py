"""Indices as floats, for plots and simulations."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

from ..algebra.names import Scope
from ..algebra.numbers import to_fmpq
from ..errors import InputError
from ..notation.reading import located, read_assignment, read_value
from ..signs.points import Point

if TYPE_CHECKING:
    from .result import Result


def rounded(index: Any, point: Point) -> float:
    """An index at a rational point. Floats would lose every digit of one of high degree, so this rounds last."""
    if index is None or index.is_number:
        return math.nan if index is None else float(index)
    ratio = point.ring.ratio(index)
    return float(point.value(ratio.num) / point.value(ratio.den))


def index_function(result: Result) -> Callable[..., dict[Hashable, Any]]:
    ring, labels, symbols = result._problem.space.ring, result._problem.labels, result.parameters

    def at(*values: Any) -> tuple[float, ...]:
        coordinates = []
        for symbol, value in zip(symbols, values, strict=True):
            with located(str(symbol)):
                coordinates.append(to_fmpq(read_value(value, Scope(closed=True))))
        case = result._case_at(point := Point(ring, coordinates))
        if case is None or case.indices is None:
            return (math.nan,) * len(labels)
        return tuple(rounded(index, point) for index in case.indices.values())

    def indices(*positional: Any, **named: Any) -> dict[Hashable, Any]:
        given = read_assignment(dict(zip(symbols, positional, strict=False)), named, symbols)
        if len(positional) > len(symbols) or len(given) < len(symbols):
            raise InputError(f"Give one value for each parameter: {', '.join(map(str, symbols)) or 'there are none'}.")
        values = [given[symbol] for symbol in symbols]
        if not any(isinstance(value, list | tuple) or getattr(value, "shape", ()) for value in values):
            return dict(zip(labels, at(*values), strict=True))
        import numpy

        table = numpy.vectorize(
            lambda *point: numpy.array(at(*point)), signature=",".join(["()"] * len(values)) + "->(n)"
        )(*values)
        return {label: table[..., i] for i, label in enumerate(labels)}

    return indices
