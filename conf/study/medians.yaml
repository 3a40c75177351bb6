# How does it compare on the p-median problem? The instances are downloaded, or read from $HCKM_MEDIANS_DIR.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  instance=glob(medians_*) seeds=5 references.effort=10 references.run_effort=null
sweeps:
  - refine=auto
  - refine=search time_limit=2 keep_labels=true  # No clock repeats, so a better solution would be lost.
