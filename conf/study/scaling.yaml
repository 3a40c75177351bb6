# Is it FPT in practice? Runs that enumerate refuses, or that pass their timeout, are shown as such.
common: seeds=5 references.effort=null
sweeps:
  - >-
    hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
    instance=cities n=1500 refine=none k=2,4,6,8,12,16,32,64,128,200 h=enumerate,greedy,swap timeout=10
  - >-
    hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
    instance=cities n=1500 refine=none k=2,4,8,16,32 h=milp timeout=10
  - >-
    hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
    instance=cities n=1500 k=2,3,4,5,6,7,8,12 method=paper
  # These run one at a time, on all the cores.
  - instance=blobs n=1000,10000,100000,1000000 d=8 k=6 method=paper
  - instance=blobs n=1000,10000,100000,1000000 d=8 k=6 h=enumerate,greedy refine=lloyd
  - instance=blobs n=20000 d=2,16,64,256 k=6 method=paper
