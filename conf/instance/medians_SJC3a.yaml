# n = 300, k = 25, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: SJC3a
folder: ${medians_dir}
