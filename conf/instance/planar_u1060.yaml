# n = 1060, d = 2
_target_: hckm_experiments.instances.planar.load
name: u1060
k: 10
folder: ${planar_dir}
