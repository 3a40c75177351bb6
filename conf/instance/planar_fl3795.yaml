# n = 3795, d = 2
_target_: hckm_experiments.instances.planar.load
name: fl3795
k: 40
folder: ${planar_dir}
