# What do λ₁ and λ₂ buy? More sites lower λ₁, and the H subroutine decides λ₂.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 refine=none k=4 references.effort=3 references.run_effort=1 instance=iris,line_cancer,line_cities
sweeps:
  - km=kmeanspp,hsu,local_search km.oversampling=1,1.5,2,3,5,8 h=enumerate
  - km=kmeanspp km.oversampling=1,1.5,2,3,5,8 h=greedy,swap
  - method=paper method.epsilon=0.01,0.1,0.5,1,4,16
  # Where no exact H subroutine finishes, λ₂ has an interval.
  - instance=line_cities,line_pixels k=12,25 km=kmeanspp,hsu,local_search km.oversampling=3 h=greedy,swap references.run_effort=0
