"""Several projects at once: the index policy, and how far it is from the optimum."""
