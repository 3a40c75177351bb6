"""Pictures of a clustering. Each function draws on ``ax``, or else on the current axes, and returns them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from .checks import amount_vector, point_array, point_values, size_vector
from .typing import FloatArray, IntArray, SizeLimit

__all__ = ["plot_clusters", "plot_map", "plot_sizes"]

_MOST_POINTS = 100_000
_MOST_NUMBERED = 60


def plot_clusters(
    X: ArrayLike,
    labels: ArrayLike,
    *,
    feature_names: Sequence[str] | None = None,
    centers: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Scatter the points by cluster, with each cluster's number in its middle.

    One feature is drawn as a strip for each cluster, and more than two on their first two principal
    components. Of more than 100,000 points a fixed random sample is drawn.

    Args:
        X: Points, shape (n, d).
        labels: The cluster of each point, shape (n,).
        feature_names: Axis labels. By default the columns of a DataFrame.
        centers: Shape (k, d), such as the chosen facilities. Each is drawn as a star.
        sample_weight: Shape (n,). A heavier point gets a larger dot.
        ax: Where to draw.
    """
    points = point_array(X, "X")
    clusters = _checked_labels(labels, len(points))
    d = points.shape[1]
    default = getattr(X, "columns", [f"feature {j + 1}" for j in range(d)])
    names = [str(name) for name in (default if feature_names is None else feature_names)]
    if len(names) != d:
        raise ValueError(f"feature_names must have one name for each of the {d} features, got {len(names)}.")
    ax, marked = _axes(ax), _checked_centers(centers, d)
    if d == 1:
        points, names = np.column_stack([points, clusters]), [*names, "cluster"]
        marked = np.column_stack([marked, np.arange(len(marked))])
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    elif d > 2:
        points, marked, names = _principal_plane(points, marked)
    _scatter(ax, points, clusters, sample_weight, numbered=d > 1)
    _mark(ax, marked, clusters)
    spans = np.ptp(points, axis=0)
    if d > 1 and spans.max() < 5 * spans.min():  # True distances, unless they would flatten the picture.
        ax.set_aspect("equal", adjustable="datalim")
    ax.set_xlabel(names[0], parse_math=False)
    ax.set_ylabel(names[1], parse_math=False)
    return ax


def plot_map(
    coordinates: ArrayLike,
    labels: ArrayLike,
    *,
    centers: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Scatter (latitude, longitude) in degrees by cluster. A region on the date line stays in one piece."""
    degrees = point_array(coordinates, "coordinates")
    if degrees.shape[1] != 2:
        raise ValueError(f"coordinates must have shape (n, 2), got {degrees.shape}.")
    clusters = _checked_labels(labels, len(degrees))
    latitude, longitude = degrees[:, 0], degrees[:, 1] % 360
    marked = _checked_centers(centers, 2)
    ordered = np.sort(np.append(longitude, marked[:, 1] % 360))
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    west = ordered[gaps.argmax()] if gaps.max() > 90 else -180  # The whole world looks as it usually does.
    plane = np.column_stack([west + (longitude - west) % 360, latitude])
    ax = _axes(ax)
    _scatter(ax, plane, clusters, sample_weight, numbered=True)
    _mark(ax, np.column_stack([west + (marked[:, 1] - west) % 360, marked[:, 0]]), clusters)
    middle = np.radians((latitude.min() + latitude.max()) / 2)
    ax.set_aspect(1 / max(np.cos(middle), 0.1))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{(x + 180) % 360 - 180:.7g}".replace("-", "−")))
    ax.set(xlabel="longitude (°)", ylabel="latitude (°)")
    return ax


def plot_sizes(
    labels: ArrayLike,
    *,
    size_min: SizeLimit | None = None,
    size_max: SizeLimit | None = None,
    demands: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each cluster's size as a bar in the cluster's colour, and the limits as lines.

    With ``demands``, one for each point, a cluster's size is the sum of its demands.
    """
    clusters = _checked_labels(labels, None)
    amounts = None if demands is None else point_values(demands, "demands", len(clusters))
    sizes = np.bincount(clusters, amounts)
    k = len(sizes)
    ax = _axes(ax)
    ax.bar(np.arange(k), sizes, width=0.8 if k <= _MOST_NUMBERED else 1.0, color=_colours(k))
    for name, limit, style in (("size_max", size_max, "--"), ("size_min", size_min, ":")):
        if limit is not None and np.any(limit):
            limits = size_vector(limit, name, k, 0) if demands is None else amount_vector(limit, name, k)
            heights = np.minimum(limits, sizes.sum())
            ax.stairs(heights, np.arange(k + 1) - 0.5, baseline=None, color="black", ls=style, label=name)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    for axis in (ax.xaxis, ax.yaxis):
        whole = axis is ax.xaxis or demands is None
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1))
    ax.set(xlabel="cluster", ylabel="size" if demands is None else "demand", xlim=(-0.6, k - 0.4))
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # Chooses a backend, which a caller with its own axes does not need.

    return pyplot.gca()


def _checked_labels(labels: ArrayLike, n_points: int | None) -> IntArray:
    array = np.asarray(labels)
    if array.ndim != 1 or array.size == 0 or array.dtype.kind not in "iu" or array.min() < 0:
        raise ValueError(
            f"labels must be a flat array of integers from 0, got shape {array.shape} of {array.dtype}."
        )
    if n_points not in (None, len(array)):
        raise ValueError(f"There are {n_points} points, but {len(array)} labels.")
    return array.astype(np.int64)


def _checked_centers(centers: ArrayLike | None, d: int) -> FloatArray:
    marked = np.empty((0, d)) if centers is None else point_array(centers, "centers")
    if marked.shape[1] != d:
        raise ValueError(f"centers must have {d} columns like the points, got shape {marked.shape}.")
    return marked


def _mark(ax: Axes, centers: FloatArray, clusters: IntArray) -> None:
    if k := len(centers):
        colours = _colours(max(k, clusters.max() + 1))[:k]
        look: dict[str, Any] = {"marker": "*", "edgecolors": "black", "linewidths": 0.6}
        ax.scatter(centers[:, 0], centers[:, 1], s=np.clip(8000 / k, 20, 160), c=colours, **look)


def _colours(k: int) -> FloatArray:
    if k <= 20:
        palette = colormaps["tab20"](np.arange(20))
        return np.concatenate([palette[::2], palette[1::2]])[:k]
    # Steps of the golden ratio keep the colours of nearby numbers far apart.
    return colormaps["turbo"](np.arange(k) * 0.618034 % 1)


def _principal_plane(points: FloatArray, others: FloatArray) -> tuple[FloatArray, FloatArray, list[str]]:
    centred = points - points.mean(axis=0)
    sample = centred[_sample(len(points), 5000)]
    directions = np.linalg.svd(sample, full_matrices=len(sample) < 2).Vh[:2]
    plane = centred @ directions.T
    shares = np.square(plane).sum(axis=0) / (np.vdot(centred, centred) or 1)
    names = [f"principal component {j + 1} ({share:.0%} of variance)" for j, share in enumerate(shares)]
    return plane, (others - points.mean(axis=0)) @ directions.T, names


def _sample(n: int, most: int) -> IntArray:
    return np.random.default_rng(0).choice(n, min(n, most), replace=False)


def _scatter(
    ax: Axes, plane: FloatArray, clusters: IntArray, weights: ArrayLike | None, *, numbered: bool
) -> None:
    sizes = np.bincount(clusters)
    shown = _sample(len(plane), _MOST_POINTS)  # In random order, so that no cluster hides the others.
    areas = np.clip(20_000 / len(shown), 1.5, 36)
    if weights is not None and (values := point_values(weights, "sample_weight", len(plane))).any():
        areas = areas * np.clip(values[shown] / values.mean(), 0.15, 12)
    ax.scatter(
        plane[shown, 0],
        plane[shown, 1],
        s=areas,
        c=_colours(len(sizes))[clusters[shown]],
        linewidths=0,
        rasterized=len(shown) > 5000,
    )
    if numbered and len(sizes) <= _MOST_NUMBERED:
        look: dict[str, Any] = {
            # The median of a few points is often one of them, which its number would hide.
            "transform": ax.transData + ScaledTranslation(0, 3 / 72, ax.figure.dpi_scale_trans),
            "path_effects": [withStroke(linewidth=3, foreground="white")],
        }
        for cluster in np.flatnonzero(sizes):
            x, y = np.median(plane[clusters == cluster], axis=0)
            ax.text(x, y, str(cluster), ha="center", va="bottom", weight="bold", **look)
