# n = 75, d = 2
_target_: hckm_experiments.instances.planar.load
name: ruspini
k: 10
folder: ${planar_dir}
