"""Text, notebook mathematics, LaTeX and plots."""
