# n = 100, k = 10, power = 1, facilities = points
_target_: hckm_experiments.instances.medians.load
name: cpmp15
folder: ${medians_dir}
