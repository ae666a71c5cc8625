# The largest gap in the singlet channel of O(N), against Δφ. The other channels may hold any operator.
run: o1

studies:
  o2: &singlet
    system: gap_bound
    symmetry: O(2)
    path: {from: 0.25, to: 2, step: 0.25}
    steps_per_job: 8
    figures: []
  o4: {<<: *singlet, symmetry: O(4)}
  o10: {<<: *singlet, symmetry: O(10)}
  o1: {<<: *singlet, symmetry: O(1), overlay: [o2, o4, o10], figures: [allowed]}
