# What does capacity cost? A slack of inf lifts the limit.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 references.effort=6 references.run_effort=null slack=1,1.1,1.25,1.5,2,3,inf refine=none,auto
sweeps:
  - instance=digits
  - instance=photo,cities,dense_core n=5000
