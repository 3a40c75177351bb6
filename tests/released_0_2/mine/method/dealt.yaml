_target_: own_parts.dealt
