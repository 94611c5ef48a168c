"""Polynomials, linear systems, real roots and natural forms, on FLINT."""
