# `polyakov run` solves each study below, and writes its tables and figures to results/<name>/.
studies:
  first:
    delta_phi: 1  # the dimension of the external field
    n_max: 8  # the truncation; inf extrapolates it away, with error bars
    tune: gamma0  # the input that moves: Δ0 = 2Δφ + γ0
    path: {from: 0, to: 0.9, step: 0.1}
    solver: newton
    steps_per_job: 10
    bound: true  # each a_0 is also an upper bound for unitary theories; needs a finite n_max
    figures: [spectrum, allowed, functional]
    # extra: ["1.5:-0.2"]  # an added operator, as dimension:coefficient
    # symmetry: O(3)
