# Your own sum rules, read from a table.
# own_table.m holds α_0, α_1, α_2, β_1 and β_2 at Δφ = 1, from `polyakov functionals`.
run: own_table

studies:
  own_table:
    table: examples/own_table.m
    # The identity's term in each rule. Rules left out get zero.
    identity: {"alpha[0]": -2, "alpha[1]": -6/5, "alpha[2]": -5/21}
    # Near a solution: here the free boson, as dimension:coefficient.
    start: ["2:2", "4:6/5", "6:5/21"]
    tune: dimension0
    path: {from: 2, to: 2.9, step: 0.1}
    steps_per_job: 10
    figures: [spectrum, coefficients]
    ensemble: {from: 2.8, at: 2.9, budget: 2000}
