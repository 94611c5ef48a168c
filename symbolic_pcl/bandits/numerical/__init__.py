"""The marginals of an arm whose data are all numbers."""
