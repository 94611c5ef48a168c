"""Sections 2 and 5: the restless bandit, its marginal work and cost, its indices, and their audit."""
