# Some runs of ../pairs.yaml, on two sets of points. None has a budget, so every cost repeats.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 references.effort=5 references.run_effort=null km.oversampling=3
  instance=cities,digits n=1500 k=4,6,12,25,60
sweeps:
  - method=paper
  - method=kmeanspp_refine refine=none,lloyd,auto
  - km=kmeanspp,hsu,local_search h=greedy,swap refine=none,lloyd
  - km=kmeanspp h=greedy refine=auto
  - k=4 km=kmeanspp,hsu,local_search h=enumerate,milp refine=none
