# The same as unequal_limits.yaml, on far-apart blobs whose sizes are the limits.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 references.effort=2 references.run_effort=null
  instance=unequal_planted,unequal_planted_plane instance.seed=0,1,2,3,4
sweeps:
  - method=kmeanspp_refine refine=none
  - method=kmeanspp_refine refine=lloyd,auto
  - h=greedy refine=none,lloyd,auto
