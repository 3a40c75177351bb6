# n = 535, d = 2
_target_: hckm_experiments.instances.planar.load
name: ali535
k: 10
folder: ${planar_dir}
