# Each study writes results/<name>/. To add one, copy an entry; docs/config.md explains every key.
# `snakemake --cores all --config run=flow` runs one study alone.

compare_with_paper: true  # results/comparison.csv

studies:
  # Section 4.1: from the free boson toward the free fermion, by gradient descent.
  flow:
    delta_phi: 1
    n_max: 8
    tune: gamma0
    path:
      - {from: 0, to: 0.9, step: 0.05}
      - {to: 1, step: 0.01}
    warm_start: paper
    bound: true  # beyond the paper: each a_0 is also an upper bound
    figures: [spectrum, a0, delta1, functional, allowed]
    # Section 4.2: solve γ0 = 0.9 again and again, from perturbations of the γ0 = 0.85 solution.
    ensemble:
      from: 0.85
      at: 0.9
      f_ref: [0.25, 0.3, 0.4, 0.5]
      n_max: [6, 7, 8]
      seeds: 16
      spread: 0.004
      redraw_from: 5
      redraw_size: 0.1

  # The same flow with the tail, which reaches the fermion.
  flow_tail:
    delta_phi: 1
    n_max: 8
    tail: true
    tune: gamma0
    path:
      - {from: 0, to: 0.9, step: 0.05}
      - {to: 1, step: 0.01}
    solver: newton
    steps_per_job: 10
    overlay: flow
    figures: [spectrum, a0, delta1, correlator]

  # Tables 1 and 2: small γ0 beside first-order perturbation theory.
  perturbative:
    delta_phi: 1
    n_max: 5
    tune: gamma0
    path: [0.05, 0.1]
    warm_start: previous
    figures: []
    tables: [first_order]

  # Table 3: convergence with the truncation.
  convergence:
    delta_phi: 1
    gamma0: 0.9
    tune: n_max
    path: {from: 4, to: 8, step: 1}
    figures: [convergence, correlator]
    tables: [convergence]

  # The same point at infinite truncation, with error bars.
  limit:
    delta_phi: 1
    gamma0: 0.9
    n_max: inf
    solver: newton
    figures: []

  # Section 4.3: φ in its own OPE, with either sign. Both chains leave from the step at 0.
  extra_state:
    delta_phi: 1
    gamma0: 0.1
    n_max: 6
    extra:
      - {dimension: 1, coefficient: 0}
    tune: extra0_coefficient
    path:
      - {from: 0, to: 1, step: 0.1}
      - {from: 0, to: -1, step: -0.1}
    figures: [dimensions, coefficients]

  # Section 5 as printed: 26 unknowns for 21 rules, from both of the paper's starts.
  mixed_paper: &mixed_paper
    system: mixed
    gamma0: 0.1
    n_max: 4
    m_max: 3
    k_max: 1
    p_max: 1
    q_max: 0
    fix: {a_2222_quartic0: 6.2, a_1221_triple1: 0}  # the free value is 6
    solve_for: gamma0_quartic
    tune: gamma0_triple
    path: {from: 1/8, to: 1/4, step: 1/32}
    starts: [free, single]
    budget: 100000  # most of these points drift on along a flat valley of the loss
    overlay: perturbative
    figures: [spectrum, near_four]

  # The same, with the coefficients that no rule of ⟨1122⟩ fixes held at their free values.
  mixed_paper_held:
    <<: *mixed_paper
    hold:
      - lambda_11_quartic1
      - lambda_11_quartic2
      - lambda_11_quartic3
      - lambda_22_double2
      - lambda_22_double3
      - lambda_22_double4

  # The well-posed mixed system: three anomalous dimensions in, as many rules as unknowns.
  mixed:
    system: mixed
    gamma0: 0.1
    gamma0_quartic: 0.6
    n_max: 4
    m_max: 3
    k_max: 3
    tune: gamma0_triple
    path: {from: 0.2, to: 0.4, step: 0.05}
    overlay: perturbative
    figures: [spectrum, near_four]

  # Pure Φ⁴, with every truncation growing along with n_max.
  mixed_convergence:
    system: mixed
    gamma0: 0.1
    gamma0_triple: 0.3
    gamma0_quartic: 0.6
    tune: n_max
    path: {from: 2, to: 8, step: 1}
    solver: newton
    steps_per_job: 10
    figures: [convergence]
    tables: [convergence]

  # Why the paper's input has two roots or none: it has a minimum as a function of γ'_0.
  quartic_scan: &quartic_scan
    system: mixed
    gamma0: 0.1
    gamma0_triple: 1/4
    n_max: 4
    m_max: 3
    k_max: 3
    tune: gamma0_quartic
    path:
      - {from: 0.4, to: 0.06, step: -0.02}
      - {from: 0.4, to: 0.82, step: 0.02}
    solver: newton
    steps_per_job: 50
    overlay: [quartic_scan_middle, quartic_scan_low, mixed_paper]
    figures: [quartic_coefficient]
  quartic_scan_middle: &quartic_scan_middle
    <<: *quartic_scan
    gamma0_triple: 3/16
    path: {from: 0.72, to: 0.2, step: -0.02}
    overlay: []
    figures: []
  quartic_scan_low:
    <<: *quartic_scan_middle
    gamma0_triple: 1/8
