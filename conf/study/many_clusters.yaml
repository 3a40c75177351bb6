# What if there are thousands of small clusters? Two instances are downloaded, or read from $HCKM_DEMANDS_DIR.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 references.effort=20 references.run_effort=null
instances:
  - instance=small_Antwerp1,small_Brussels1
  - instance=cities,photo n=4000 k=400,800,2000 slack=1
sweeps:
  - refine=auto  # With one job for each instance, this computes two instances' references at a time.
  - method=algorithm1,kmeanspp_refine refine=auto,lloyd
