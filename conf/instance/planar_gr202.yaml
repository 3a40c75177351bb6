# n = 202, d = 2
_target_: hckm_experiments.instances.planar.load
name: gr202
k: 10
folder: ${planar_dir}
