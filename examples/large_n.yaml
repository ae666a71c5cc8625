# The quartic O(N) model at a fixed singlet gap, from N below 1 up to the large-N bubble.
run: large_n

studies:
  large_n:
    symmetry: O(N)
    gamma0: 0.8
    n_max: 16
    tune: N
    path: [0.5, 0.7, 1, 1.4, 2, 3, 5, 7, 10, 20, 50, 100, 300, 1000]
    solver: newton
    steps_per_job: 20
    figures: [anomalous]
