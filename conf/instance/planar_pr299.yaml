# n = 299, d = 2
_target_: hckm_experiments.instances.planar.load
name: pr299
k: 10
folder: ${planar_dir}
