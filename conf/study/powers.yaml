# Does the framework extend to other powers of the distance? Every instance here has an exact optimum.
# The number of sites spreads λ₁, and greedy spreads λ₂.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 refine=none references.effort=1 references.run_effort=1
  power=1,2,3 km=kmeanspp,hsu,local_search km.oversampling=1,2,4 h=enumerate,greedy
sweeps:
  - instance=tiny instance.seed=4,5,6,7
  - instance=line_synthetic,line_cancer,line_cities n=300

# As in worst_cases.yaml. At a power of 1 the bound is 5 where λ₁ = λ₂ = 1.
searches:
  worst_median: &search
    km: {_target_: hckm.km.HsuTelgarsky, oversampling: 1.0}
    h: enumerate
    power: 1
    stage: partition
    max_lambda1: 1
    evaluations: 20000
  worst_median_uncentred:
    <<: *search
    km: {_target_: hckm.km.HsuTelgarsky, oversampling: 1.5}
    recenter: false
