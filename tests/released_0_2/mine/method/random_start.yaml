_target_: random_start.cluster
steps: 10
