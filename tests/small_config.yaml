# Every rule of the workflow, as cheaply as possible.
studies:
  flow:
    n_max: 4
    path: [0.45, 0.9, 1.2, 1.3]
    figures: [spectrum, a0]
    tables: [first_order]
    ensemble: {from: 0.85, at: 0.9, seeds: 4, budget: 200}
  other:
    n_max: 3
    gamma0: 0.1
    extra: "1:0"
    tune: extra0_coefficient
    path: {from: 0, to: -0.4, step: -0.1}
    solver: newton
    steps_per_job: 3
    figures: []
