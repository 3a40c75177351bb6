# n = 3038, k = 600, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: p3038_600
folder: ${medians_dir}
