# Which pair of subroutines should I use? Every KM subroutine gets m = 3k sites, but in the paper's configuration.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 references.effort=5 references.run_effort=null km.oversampling=3
instances:
  - instance=wine,breast_cancer n=null k=4,6,12,25
  - instance=cities,digits,photo n=1500 k=4,6,12,25,60
sweeps:
  # With one job for each instance, the first sweep computes two instances' references at a time.
  - method=paper
  - method=kmeanspp_refine refine=none,lloyd,auto
  - km=kmeanspp,hsu,local_search h=greedy,swap refine=none,lloyd,auto
  - budget=0.3 km=kmeanspp,hsu,local_search h=greedy,swap refine=lloyd method=algorithm1,kmeanspp_refine
  - budget=0.3 km=kmeanspp h=greedy refine=auto method=algorithm1,kmeanspp_refine
  # Beyond k = 6 enumerate refuses, as the first sweep shows. milp finds the same optimum in H, and is not refined.
  - instance=wine,breast_cancer n=null k=4,6 km=kmeanspp,hsu,local_search h=milp refine=none
  - instance=cities,digits,photo n=1500 k=4,6 km=kmeanspp,hsu,local_search h=milp refine=none
  - instance=wine,breast_cancer n=null k=4,6 km=kmeanspp,hsu,local_search h=enumerate refine=none,lloyd,auto
  - instance=cities,digits,photo n=1500 k=4,6 km=kmeanspp,hsu,local_search h=enumerate refine=none,lloyd,auto
