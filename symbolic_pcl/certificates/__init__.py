"""Writing certificates for `checker`.

A certificate is written by running the checker, and recording the answers to its questions. The hints need no trust.
Two modules do, since they say what is to be proved: `trees` copies the model and the statement, and `assumptions`
writes out the model's domain.

- `translation` goes between the checker's closed forms and the prover's;
- `contradictions`, `premise_hints` and `sign_hints` answer the questions about signs;
- `growth_hints` and `formula_hints` answer those that both methods share, and `sums` finds closed forms for them;
- `order_hints` answers those about the method of marginal work;
- `row_hints`, `tail_hints` and `threshold_hints` answer those about the method of elimination, with the help of
  `given_facts`, `passages` and `constant_runs`;
- `parameter_cases` proves a case such as lambda = mu as a model of its own;
- `instance_hints` gives values at which the assumptions hold;
- `writing` records the answers, and `stored` compares a certificate from a file with its theorem.
"""
