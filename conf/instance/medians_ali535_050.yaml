# n = 535, k = 50, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: ali535_050
folder: ${medians_dir}
