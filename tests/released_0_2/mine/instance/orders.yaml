_target_: hckm_experiments.instances.real.file
path: mine/orders.csv
demand: kg
weight: priority
k: 2
size_max: 1.05
