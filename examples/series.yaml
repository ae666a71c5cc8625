# The solution without particle production, expanded to γ0⁸, over its flow. It is φ⁴ theory through γ0³.
run: loops

studies:
  loops:
    n_max: 16
    path: [{from: 0, to: 0.95, step: 0.05}, {from: 0, to: -0.4, step: -0.05}]
    solver: newton
    steps_per_job: 40
    tables: [series]
    figures: [series]
