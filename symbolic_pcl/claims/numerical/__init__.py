"""A claim about any model by rule, tried in numbers. Nothing here needs a theorem.

`samples` chooses points of the domain and states, and `process` works out the model there. `truncation` solves finite
parts of it, and `index_estimates` compares their indices with the claim, which gives evidence. With discounting,
`advantage` turns a disagreement into a refutation, using the bounds of `value_bound` and `formula_bounds`. `survey`
runs it all.
"""
