# n = 1304, k = 200, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: rl1304_200
folder: ${medians_dir}
