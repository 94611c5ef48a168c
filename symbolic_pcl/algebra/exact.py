"""FLINT's numbers and polynomials in one variable, for the layers above: only this folder imports FLINT."""

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

__all__ = ["fmpq", "fmpq_poly", "fmpz", "fmpz_poly"]
