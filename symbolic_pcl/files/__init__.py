"""Model files, CSV tables and stored results."""
