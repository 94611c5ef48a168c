"""Derives an arm from labelled, measured data, and holds its indices against value iteration."""

import numpy as np
import pandas as pd

import symbolic_pcl as pcl

STATES = ["good", "worn", "failed"]
rng = np.random.default_rng(0)
P0, P1 = (pd.DataFrame(rng.dirichlet(np.ones(3), 3), index=STATES, columns=STATES) for _ in range(2))
C0, C1 = (pd.Series(rng.random(3) * 1e6, index=STATES) for _ in range(2))

arm = pcl.RestlessBandit(P0.sort_index(), P1.sort_index(axis=1), C0=C0.sort_index(), C1=C1[::-1], states=STATES)
result = pcl.derive(arm)
assert result.check() > 0
indices = result.at(beta=0.5).indices.to_pandas()
print(indices)

for state in STATES:
    value = pd.Series(0.0, index=STATES)
    for _ in range(60):
        passive, active = C0 + 0.5 * P0 @ value, C1 + indices[state] + 0.5 * P1 @ value
        value = np.minimum(passive, active)
    assert abs(passive[state] - active[state]) < 1e-6, f"the actions do not tie in {state} at its index"
