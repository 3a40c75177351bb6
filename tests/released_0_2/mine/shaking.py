import numpy as np

import hckm


def shake(instance, start, rng, tries=20):
    """Nudge the centres at random, assign the points again, and keep what costs less."""
    labels, centers, cost = start.labels, start.centers, start.cost
    step = 0.3 * np.sqrt(cost / instance.points.size)
    for _ in range(tries):
        if instance.clock.expired():
            break
        moved = centers + rng.normal(scale=step, size=centers.shape)
        found = hckm.assign(instance.points, moved, instance.size_max, size_min=instance.size_min)
        if found.cost < cost:
            labels, centers, cost = found.labels, moved, found.cost
    return labels
