# n = 402, k = 30, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: SJC4a
folder: ${medians_dir}
