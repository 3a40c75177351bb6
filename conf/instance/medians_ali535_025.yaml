# n = 535, k = 25, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: ali535_025
folder: ${medians_dir}
