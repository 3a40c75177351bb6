# n = 4461, k = 100, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: fnl4461_0100
folder: ${medians_dir}
