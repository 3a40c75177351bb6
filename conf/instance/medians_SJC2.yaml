# n = 200, k = 15, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: SJC2
folder: ${medians_dir}
