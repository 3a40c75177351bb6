# What if k is 200? A whole run of swap can take a minute there, so it tries three moves for each centre.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 references.effort=10 references.run_effort=null instance=cities,digits n=1500 k=200 km.oversampling=3
sweeps:
  - method=kmeanspp_refine refine=none
  - method=kmeanspp_refine refine=lloyd,auto
  - km=kmeanspp,hsu,local_search h=greedy refine=none,lloyd,auto
  - km=kmeanspp,hsu,local_search h=swap h.candidates=3 refine=none,lloyd
  - budget=0.3 method=algorithm1,kmeanspp_refine refine=lloyd,auto
