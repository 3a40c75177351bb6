_target_: hckm.refine.MiniBatch
long: false  # as refine=auto runs it; true: as refine=search does
lloyd:  # each descent
  _target_: hckm.refine.Lloyd
  max_iter: 300
  tol: null
