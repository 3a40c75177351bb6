# n = 150, d = 2
_target_: hckm_experiments.instances.planar.load
name: ch150
k: 10
folder: ${planar_dir}
