# n = 535, k = 150, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: ali535_150
folder: ${medians_dir}
