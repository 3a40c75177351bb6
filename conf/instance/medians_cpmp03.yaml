# n = 50, k = 5, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: cpmp03
folder: ${medians_dir}
