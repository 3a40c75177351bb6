# n = 535, k = 5, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: ali535_005
folder: ${medians_dir}
