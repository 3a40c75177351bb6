# n = 318, k = 40, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: lin318_040
folder: ${medians_dir}
