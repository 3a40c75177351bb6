# n = 318, k = 100, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: lin318_100
folder: ${medians_dir}
