# n = 3038, k = 1000, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: p3038_1000
folder: ${medians_dir}
