"""The types of what users pass. Each is checked when it is read; these only say what is accepted."""

from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import sympy as sp

Value: TypeAlias = int | float | Fraction | Decimal | str | sp.Expr
"""A number, or a formula in plain text, LaTeX or SymPy."""
Entries: TypeAlias = Iterable[Value] | Mapping[Any, Value] | sp.MatrixBase
"""A value for each label: in their order, or by label."""
Rows: TypeAlias = Iterable[Iterable[Value]] | sp.MatrixBase
"""A matrix: a list of rows, or a NumPy or SymPy matrix."""
Condition: TypeAlias = str | sp.Basic | Iterable[str | sp.Basic]
"""A relation or a chain of them, or several that all hold."""
Assignment: TypeAlias = Mapping[str | sp.Symbol, Value]
"""Values by parameter, which is a name or a Symbol."""
Sets: TypeAlias = Iterable[Iterable[Hashable]]
Span: TypeAlias = tuple[Value, Value]
