# n = 1304, k = 100, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: rl1304_100
folder: ${medians_dir}
