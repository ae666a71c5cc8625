# Where the pure Φ⁴ branch of the mixed system ends, at each truncation from 3 to 8. It takes a few minutes.
run: mixed_end

studies:
  mixed_end_3: &end
    system: mixed
    n_max: 3
    path: [{from: 0.26, arclength: 0.8, steps: 9}, 0.35]
    solver: newton
    steps_per_job: 20
    figures: []
  mixed_end_4: {<<: *end, n_max: 4}
  mixed_end_5: {<<: *end, n_max: 5}
  mixed_end_6: {<<: *end, n_max: 6}
  mixed_end_7: {<<: *end, n_max: 7}
  mixed_end:
    <<: *end
    n_max: 8
    overlay: [mixed_end_3, mixed_end_4, mixed_end_5, mixed_end_6, mixed_end_7]
    figures: [branch_end]
