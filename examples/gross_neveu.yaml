# The O(3) Gross–Neveu model, which is asymptotically free for γ0 < 0.
run: gross_neveu

studies:
  gross_neveu:
    statistics: fermion
    symmetry: O(3)
    n_max: 64
    path: [-0.1, -0.2, -0.3, -0.4]
    solver: newton
    steps_per_job: 4
    figures: [running]
