_target_: hckm_experiments.instances.known.listed
k: 2
size_max: 2
points:
- - -0.3516787
  - 2.0890709
- - -0.0422374
  - 0.3835516
- - 0.1528356
  - -1.5715719
- - 0.2410805
  - -0.9010506
