"""Text and numbers to exact expressions; SymPy to FLINT and back; natural forms."""
