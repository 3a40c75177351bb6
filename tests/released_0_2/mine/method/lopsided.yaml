_target_: own_parts.Lopsided
