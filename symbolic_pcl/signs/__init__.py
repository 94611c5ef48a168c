"""Regions of the parameters, proofs of signs on them, and splitting them into cases."""
