"""The picture that ``--plot`` saves."""

import warnings
from typing import BinaryIO

from matplotlib.figure import Figure

from ..plotting import plot_clusters, plot_map, plot_sizes
from ..tables.table import Table
from ..typing import IntArray
from .limits import SizeOptions
from .space import Space


def draw(
    file: BinaryIO, table: Table, space: Space, labels: IntArray, limits: SizeOptions, suffix: str
) -> None:
    """The clusters, beside their sizes and limits."""
    figure = Figure(figsize=(11, 6), layout="constrained")
    clusters, sizes = figure.subplots(1, 2, width_ratios=[2.6, 1])
    dots = limits.demands if limits.sample_weight is None else limits.sample_weight
    names = space.features.names
    if space.unit == "km²":
        plot_map(space.features.points, labels, sample_weight=dots, ax=clusters)
    else:
        # Up to two columns are shown in the user's own units. More are projected as the solver saw them.
        points = space.features.points if len(names) <= 2 else space.points
        plot_clusters(
            points, labels, feature_names=names if table.header else None, sample_weight=dots, ax=clusters
        )
        if space.points is not points:
            clusters.set_aspect("auto")
    clusters.set_title(f"{len(labels):,} rows in {limits.n_clusters:,} clusters")
    plot_sizes(labels, size_min=limits.size_min, size_max=limits.size_max, demands=limits.demands, ax=sizes)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=suffix[1:], dpi=150)
