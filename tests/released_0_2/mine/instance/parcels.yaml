_target_: own_parts.parcels
