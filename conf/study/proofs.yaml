# How does the exact solver compare? These are the 40 cases of the best published one in the plane.
# The sets are downloaded, or read from $HCKM_PLANAR_DIR. The solver takes no seed.
common: >-
  hydra/launcher=joblib hydra.launcher.n_jobs=2 threads=1
  method=optimum time_limit=60 references.effort=null keep_labels=true
sweeps:
  - instance=planar_pr299,planar_fl417,planar_ali535,planar_gr666 k=2,4,6,8,10
  - instance=planar_u1060 k=10,20,30,40,50
  - instance=planar_u2152 k=20,30,40,50,60
  - instance=planar_fl3795 k=40,50,60,70,80
  - instance=planar_rl5934 k=60,70,80,90,100
