"""What do the paper's own figures show?"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from scipy.spatial import Voronoi
from scipy.spatial.distance import cdist

from ..analysis.runs import ILLUSTRATION, Results
from ..content import Output, Plot, Topic
from ..render import layout, style

_SITE, _CENTER = style.colour("hsu"), style.colour("enumerate")
_ASPECT = 1.5
_PATH = ("x_p", "π(x_p)", "π(x_q)", "x_q")
_SYMBOLS = ("$x_p$", r"$\pi(x_p)$", r"$\pi(x_q)$", "$x_q$")


def _answer(results: Results) -> Iterator[Output]:
    if (run := results.side_file(ILLUSTRATION)) is None:
        return
    points, sites, regions = np.array(run["points"]), np.array(run["sites"]), np.array(run["regions"])
    rows = pd.concat(
        [
            _places("point", points, region=regions),
            _places(
                "site",
                sites,
                region=np.arange(len(sites)),
                weight=np.bincount(regions, minlength=len(sites)),
                centers=np.bincount(run["placement"], minlength=len(sites)),
            ),
        ],
        ignore_index=True,
    )
    caption = (
        f"The Voronoi regions of the {len(sites)} sites that {run['km']} chose for {len(points)} points of "
        f"{run['instance']}, with k = {len(run['placement'])}. A site's area shows its region's weight. "
        f"Rings mark where {run['h']} then opened the centres."
    )
    yield Plot("voronoi_regions", caption, rows, _draw_regions, timed=False)
    p, q = _clearest_pair(points, sites, regions)
    path = np.array([points[p], sites[regions[p]], sites[regions[q]], points[q]])
    legs = np.square(np.diff(path, axis=0)).sum(axis=1)
    caption = (
        f"The three legs of h(x_p, x_q) = {' + '.join(f'{leg:.3g}' for leg in legs)} = {legs.sum():.3g} "
        "in the same run. π is the nearest site, and each leg is a squared distance. The direct one is "
        f"d(x_p, x_q) = {np.square(points[p] - points[q]).sum():.3g}."
    )
    stops = _places(_PATH, path, leg=np.r_[np.nan, legs])
    yield Plot("h_distance", caption, pd.concat([stops, rows[["role", "x", "y"]]]), _draw_legs, timed=False)


def _places(role: Any, coordinates: np.ndarray, **columns: Any) -> pd.DataFrame:
    return pd.DataFrame({"role": role, "x": coordinates[:, 0], "y": coordinates[:, 1], **columns})


def _clearest_pair(points: np.ndarray, sites: np.ndarray, regions: np.ndarray) -> tuple[int, int]:
    """Two points whose legs are easy to see: far from their sites, and clear of their regions' borders."""
    nearest = np.sort(cdist(points, sites), axis=1)[:, :2]
    clear = nearest[:, -1] > 1.3 * nearest[:, 0]
    far = np.argsort(-nearest[:, 0] * clear, kind="stable")[:40]
    ends = sites[regions[far]]
    offsets = points[far] - ends
    between, length = ends[None] - ends[:, None], cdist(ends, ends)
    sideways = between[..., 0] * offsets[:, None, 1] - between[..., 1] * offsets[:, None, 0]
    # Both points lie on one side of the middle leg, which is not much longer than theirs.
    height = np.minimum(sideways, -sideways.T) / np.maximum(length, 1e-300)
    score = np.minimum(height, length / 3) - 0.05 * length
    p, q = np.unravel_index(np.where(length > 0, score, -np.inf).argmax(), score.shape)
    return int(far[p]), int(far[q])


def _coordinates(rows: pd.DataFrame, *roles: str) -> np.ndarray:
    return rows.loc[rows["role"].isin(roles), ["x", "y"]].to_numpy()


def _plane(rows: pd.DataFrame, framed: np.ndarray, margin: float, ink: str) -> tuple[Figure, Axes]:
    """The points and the borders of the regions, around the places in ``framed``."""
    points, sites = _coordinates(rows, "point"), _coordinates(rows, "site")
    figure, (ax,) = layout.panels(1, 1, layout.width() / _ASPECT + 0.1)
    ax.plot(*points.T, ".", color=ink, markersize=3)
    reach = np.ptp(points, axis=0).max() or 1.0
    # Four distant corners close every region, and change no border within the picture.
    corners = points.mean(axis=0) + 100 * reach * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    diagram = Voronoi(np.vstack([sites, corners]))
    for ridge in diagram.ridge_vertices:
        if min(ridge) >= 0:
            ax.plot(*diagram.vertices[ridge].T, color=ink, linewidth=0.6)
    room = margin * (np.ptp(framed, axis=0).max() or 1.0)
    middle, (width, height) = (framed.min(axis=0) + framed.max(axis=0)) / 2, np.ptp(framed, axis=0) + 2 * room
    half = np.array([max(width, _ASPECT * height), max(height, width / _ASPECT)]) / 2
    low, high = middle - half, middle + half
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set(xlabel="first coordinate", ylabel="second coordinate")
    ax.grid(False)
    return figure, ax


def _draw_regions(rows: pd.DataFrame) -> Figure:
    figure, ax = _plane(rows, _coordinates(rows, "point"), 0.04, style.GREY)
    sites = rows[rows["role"] == "site"]
    ax.scatter(sites["x"], sites["y"], 90 * sites["weight"] / sites["weight"].max(), _SITE, lw=0, zorder=3)
    for site in sites.to_dict("records"):
        for ring in range(int(site["centers"])):
            ax.plot(
                site["x"], site["y"], "o", c=_CENTER, fillstyle="none", ms=14 + 5 * ring, mew=1.5, zorder=4
            )
    keys = [
        layout.key("point", marker=".", color=style.GREY),
        layout.key("site of S", marker="o", color=_SITE, markersize=6),
        layout.key("centre", marker="o", color=_CENTER, fillstyle="none", markersize=9, markeredgewidth=1.5),
        layout.key("region border", linestyle="-", color=style.GREY, linewidth=0.6),
    ]
    layout.legend(figure, keys)
    return figure


def _draw_legs(rows: pd.DataFrame) -> Figure:
    path = _coordinates(rows, *_PATH)
    figure, ax = _plane(rows, path, 0.25, style.PALE)
    ax.plot(*_coordinates(rows, "site").T, "o", color=_SITE, markersize=6, zorder=4)
    ax.plot(*path.T, color=style.INK, linewidth=1.6)
    ax.plot(*path[[0, 3]].T, "o--", color=style.INK, linewidth=0.9, markersize=5)
    chord = np.square(path[0] - path[3]).sum()
    lengths = [*(f"{leg:.3g}" for leg in rows["leg"].dropna()), f"{chord:.3g}"]
    following = np.roll(path, -1, axis=0)
    for place, symbol in zip(path, _SYMBOLS, strict=True):
        _label(ax, symbol, place, place - path.mean(axis=0), size=1.2)
    for start, end, length in zip(path, following, lengths, strict=True):
        middle, normal = (start + end) / 2, (end - start)[::-1] * [1, -1]
        _label(ax, length, middle, normal * np.sign(normal @ (middle - path.mean(axis=0))), size=1)
    keys = [
        layout.key("legs of h, squared", linestyle="-", linewidth=1.6),
        layout.key("direct distance d", linestyle="--", linewidth=0.9),
        layout.key("site of S", marker="o", color=_SITE, markersize=6),
    ]
    layout.legend(figure, keys)
    return figure


def _label(ax: Axes, text: str, place: np.ndarray, direction: np.ndarray, size: float) -> None:
    """``size`` is relative to that of the font."""
    size *= rcParams["font.size"]
    offset = 1.8 * size * direction / (np.linalg.norm(direction) or 1)
    look: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": size, "parse_math": True}
    halo = [withStroke(linewidth=3, foreground="white")]
    ax.annotate(text, tuple(place), tuple(offset), textcoords="offset points", path_effects=halo, **look)


TOPIC = Topic(
    question="What do the paper's own figures show?",
    parts=("illustration",),
    outputs=("voronoi_regions", "h_distance"),
    needs="the points and sites of a run, which hckm-reproduce illustration writes",
    answer=_answer,
)
