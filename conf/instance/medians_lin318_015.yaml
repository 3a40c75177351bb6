# n = 318, k = 15, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: lin318_015
folder: ${medians_dir}
