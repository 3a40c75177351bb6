"""The picture that ``--plot`` saves."""

import warnings
from typing import BinaryIO

from matplotlib.figure import Figure

from ..plotting import plot_clusters, plot_map, plot_sizes
from ..tables.table import Table
from ..typing import FloatArray, IntArray
from .limits import SizeOptions
from .space import Space, on_the_globe


def draw(
    file: BinaryIO,
    table: Table,
    space: Space,
    labels: IntArray,
    limits: SizeOptions,
    suffix: str,
    centers: FloatArray | None,
) -> None:
    """The clusters, beside their sizes and limits. ``centers`` are facilities, in the user's own numbers."""
    assert space.features is not None
    figure = Figure(figsize=(11, 6), layout="constrained")
    clusters, sizes = figure.subplots(1, 2, width_ratios=[2.6, 1])
    dots = limits.demands if limits.sample_weight is None else limits.sample_weight
    names = space.features.names
    if space.convert is on_the_globe:
        plot_map(space.features.points, labels, centers=centers, sample_weight=dots, ax=clusters)
    else:
        # Up to two columns are shown in the user's own units. More are projected as the solver saw them.
        as_given = len(names) <= 2 or not space.unit
        points = space.features.points if as_given else space.points
        centers = centers if as_given or centers is None else space.convert(centers)
        plot_clusters(
            points,
            labels,
            feature_names=names if table.header else None,
            centers=centers,
            sample_weight=dots,
            ax=clusters,
        )
        if space.unit and as_given:
            clusters.set_aspect("auto")
    clusters.set_title(f"{len(labels):,} rows in {limits.n_clusters:,} clusters")
    plot_sizes(labels, size_min=limits.size_min, size_max=limits.size_max, demands=limits.demands, ax=sizes)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=suffix[1:], dpi=150)
