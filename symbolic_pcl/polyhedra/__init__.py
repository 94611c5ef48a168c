"""Sections 3 and 4: greedoids, the adaptive-greedy algorithm, polytopes and conservation laws."""
