# How loose is 69 + ε? The optimum of a tiny instance or a line is exact, and that of a real one is proved
# to within 0.01%. k is at most 6, so that the paper's own configuration finishes.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  seeds=5 refine=none references.effort=40 references.gap=1e-4 references.run_effort=1 km.oversampling=3
instances:
  - instance=tiny instance.seed=0,1,2,3 references.effort=1 references.gap=null
  - instance=line_synthetic,line_cancer,line_cities,line_pixels references.effort=1 references.gap=null
  - >-
    instance=planar_ruspini,planar_ch150,planar_gr202,planar_pr299,planar_fl417,planar_ali535,planar_gr666,planar_u1060,planar_u2152,planar_fl3795
    k=3,4,6 slack=1.1
  - instance=balanced_iris,balanced_wine,balanced_thyroid,balanced_ionosphere,balanced_user_knowledge,balanced_body
  - instance=balanced_breast_cancer,balanced_synthetic_control,balanced_vowel
  - instance=balanced_PhonesAcc,balanced_PhonesGyro,balanced_WatchAcc,balanced_WatchGyro
sweeps:
  - method=paper
  - km=kmeanspp,hsu,local_search h=enumerate,greedy
