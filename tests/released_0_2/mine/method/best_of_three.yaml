_target_: own_parts.best_of_three
