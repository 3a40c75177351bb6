_target_: own_parts.broken
