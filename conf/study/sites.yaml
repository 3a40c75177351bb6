# Which KM subroutine is best with as many sites, and in as much time? The instances are those of pairs.yaml.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 references.effort=null km=kmeanspp,hsu,local_search km.oversampling=2,5 h=swap refine=none
instances:
  - instance=wine,breast_cancer n=null k=4,6,12,25
  - instance=cities,digits,photo n=1500 k=4,6,12,25,60
sweeps:
  - budget=null,0.3
