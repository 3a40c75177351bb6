_target_: own_parts.gives_up
