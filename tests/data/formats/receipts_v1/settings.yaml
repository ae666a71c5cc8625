studies:
  a:
    system: single
    tune: gamma0
    fix: {}
    hold: []
    solve_for: []
    solver: newton
    warm_start: predictor
    interpolation: high_order
    delta_phi: 1.0
    n_max: 2
    statistics: boson
    derivative_contacts: false
    gamma0: 0.0
    extra: []
    tail: false
    bound: false
    series_order: 8
    path:
    - {to: 0.1}
    - {to: 0.2}
    steps_per_job: 1
    figures: []
    tables: [first_order]
    overlay: []
run: []
compare_with_paper: false
