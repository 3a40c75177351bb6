# n = 4461, k = 250, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: fnl4461_0250
folder: ${medians_dir}
