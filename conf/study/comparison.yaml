# How does it compare? The 24 published instances are downloaded, or read from $HCKM_BALANCED_DIR.
# Most of this part's time goes to the bounds, which get the work of 90 s of one core for each instance.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  instance=glob(balanced_*) seeds=5 references.effort=90 references.gap=1e-4 references.run_effort=null
sweeps:
  # With one job for each instance, the first sweep computes two instances' references at a time.
  - method=kmeanspp_lloyd
  - refine=none,lloyd,auto,search
  # One restart. The package's default is the best of ten, which tests/benchmarks measures.
  - method=k_means_constrained method.n_init=1
  - method=sklearn_kmeans
