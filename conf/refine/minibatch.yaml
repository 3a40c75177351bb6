_target_: hckm.refine.MiniBatch
long: false  # as refine=auto runs it; true: as refine=search does
trials: null  # no effect here, but a sweep over the searches can set it for all
lloyd:  # each descent
  _target_: hckm.refine.Lloyd
  max_iter: 300
  tol: null
