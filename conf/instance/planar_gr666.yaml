# n = 666, d = 2
_target_: hckm_experiments.instances.planar.load
name: gr666
k: 10
folder: ${planar_dir}
