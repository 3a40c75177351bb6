# n = 417, d = 2
_target_: hckm_experiments.instances.planar.load
name: fl417
k: 10
folder: ${planar_dir}
