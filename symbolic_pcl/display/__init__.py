"""Formulas and pages as text and LaTeX. Nothing here knows a bandit or a greedoid."""
