_target_: shaking.shake
tries: 20
