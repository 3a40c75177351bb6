# What if the clusters' limits differ? The towns are downloaded, or read from $HCKM_DEMANDS_DIR.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 references.effort=6 references.run_effort=null
instances:
  - instance=unequal_Leuven1,unequal_Leuven2,unequal_Antwerp1 k=10,20,40
  - instance=cities,digits,photo n=1500 size_max=[60,80,100,120,140,160,180,200,220,240] k=10
sweeps:
  - method=kmeanspp_refine refine=none
  - method=kmeanspp_refine refine=lloyd,auto
  - h=greedy,swap refine=none,lloyd,auto
