# n = 1304, k = 50, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: rl1304_050
folder: ${medians_dir}
