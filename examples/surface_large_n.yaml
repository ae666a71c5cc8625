# The O(N) model at N = ∞ against d, where the surface exponents are known exactly.
run: ordinary_large_n

studies:
  ordinary_large_n: &large_n
    system: boundary
    delta_phi: free  # d/2 − 1 at each d
    bulk: [2, 4, 6, 8]
    tune: d
    path: {from: 3.95, to: 2.05, step: -0.1}
    steps_per_job: 20
    figures: [large_n]
    overlay: special_large_n
  special_large_n:
    <<: *large_n
    condition: neumann
    path: {from: 3.95, to: 3.05, step: -0.1}
    figures: []
    overlay: []
