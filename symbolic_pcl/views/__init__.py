"""Text, notebook mathematics, LaTeX and plots.

Each module below registers pages or plots, so it must be imported with the package.
"""

from . import (  # noqa: F401
    bandit_pages,
    cost_plot,
    formula_pages,
    gain_plot,
    index_plots,
    polyhedra_pages,
    polytope_plot,
    proof_pages,
    rule_pages,
    scheduling_pages,
    step_pages,
    theorem_pages,
    theorem_plot,
    vector_pages,
)
