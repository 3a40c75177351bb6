# What if the points have demands? The instances are downloaded, or read from $HCKM_DEMANDS_DIR.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 references.effort=8 references.run_effort=null instance=glob(demands_X-*) km.oversampling=3
sweeps:
  - method=kmeanspp_refine refine=none
  - method=kmeanspp_refine refine=auto
  - km=kmeanspp,hsu,local_search h=greedy,swap refine=none,auto
  # At their own k, enumerate would refuse nearly all. So the nine pairs get six clusters with 2% of room.
  - k=6 slack=1.02 references.effort=2 method=kmeanspp_refine refine=none
  - k=6 slack=1.02 references.effort=2 method=kmeanspp_refine refine=auto
  - k=6 slack=1.02 references.effort=2 km=kmeanspp,hsu,local_search h=enumerate,greedy,swap refine=none,auto
