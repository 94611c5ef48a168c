"""Models given by a rule for a general state, and their theorems for every state and size."""
