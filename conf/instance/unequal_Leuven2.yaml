# The customers of Leuven2, with limits that rise evenly from 1 to 4
_target_: hckm_experiments.instances.customers.unequal
name: Leuven2
k: 20
folder: ${demands_dir}
