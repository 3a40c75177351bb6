# n = 2152, d = 2
_target_: hckm_experiments.instances.planar.load
name: u2152
k: 20
folder: ${planar_dir}
