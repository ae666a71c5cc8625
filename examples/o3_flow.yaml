# The quartic O(3) model, from the free field to the end of its branch, over a smaller truncation.
run: o3_flow

studies:
  o3_flow: &o3
    symmetry: O(3)
    n_max: 16
    path: [{from: 0, to: 1.2, step: 0.05}, {to: 1.3, step: 0.01}]
    solver: newton
    steps_per_job: 40
    overlay: o3_flow_4
    figures: [anomalous]
  o3_flow_4: {<<: *o3, n_max: 4, overlay: [], figures: []}
