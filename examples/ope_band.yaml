# The least and largest a_0 against Δ0 at Δφ = 1, when every other operator lies at or above 3.2.
run: band

studies:
  band:
    system: ope_bound
    gap: 3.2
    tune: dimension
    path: {from: 1.2, to: 3.1, step: 0.05}
    steps_per_job: 20
