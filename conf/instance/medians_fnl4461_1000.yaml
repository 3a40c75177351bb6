# n = 4461, k = 1000, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: fnl4461_1000
folder: ${medians_dir}
