# n = 318, k = 70, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: lin318_070
folder: ${medians_dir}
