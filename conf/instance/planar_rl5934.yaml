# n = 5934, d = 2
_target_: hckm_experiments.instances.planar.load
name: rl5934
k: 60
folder: ${planar_dir}
