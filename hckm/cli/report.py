"""What the command tells the user on standard error."""

import math
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np

import hckm

from ..tables.table import Table, listed
from ..typing import FloatArray, IntArray
from .facilities import Facilities
from .limits import SizeOptions
from .space import Space

_IN_ASCII = {"²": "^2", "×": "x"}


def tell(lines: Iterable[str]) -> None:
    """Print to standard error, whatever its encoding."""
    encoding = getattr(sys.stderr, "encoding", None) or "utf-8"
    for line in lines:
        print("".join(_readable(character, encoding) for character in line), file=sys.stderr)


def _readable(character: str, encoding: str) -> str:
    """The character itself, or else without its accent, or else as an escape."""
    bare = (
        _IN_ASCII.get(character)
        or unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    )
    return character if character.encode(encoding, "ignore") else bare or ascii(character)[1:-1]


def describe_input(table: Table, space: Space) -> list[str]:
    rows = f"Rows: {table.data.num_rows:,}" + ("" if table.shows_header else " (no header)")
    if (features := space.features) is None or space.measure.get("metric") == "precomputed":
        return [rows]
    used = listed([_title(table, position) for position in features.positions], 30)
    if len(features.names) > len(features.positions):
        used += f" ({len(features.names):,} coordinates)"
    lines = [rows, f"Columns used: {used}"]
    if features.carried:
        names = [
            _title(table, position) + (f" ({reason})" if reason else "")
            for position, reason in features.carried.items()
        ]
        lines.append(f"Carried along: {listed(names, 30)}")
    return lines


def _title(table: Table, position: int) -> str:
    name = table.name(position)
    if table.header is None or not table.header[position].strip():
        return f"column {name}"
    return name if name.isprintable() else repr(name)


def scale_note(space: Space) -> list[str]:
    """Warn where one column's unit makes the other columns all but irrelevant."""
    if space.unit or space.features is None or "metric" in space.measure or space.points.shape[1] < 2:
        return []
    variances = space.points[:: 1 + len(space.points) // 10_000].var(axis=0, dtype=float)
    if not 0.99 * variances.sum() < variances.max() < variances.sum():
        return []
    name = space.features.names[int(variances.argmax())]
    return [f"Column {name!r} has over 99% of the variance. To weigh all columns alike, use --standardize."]


def describe_result(
    solution: "hckm.Solution", limits: SizeOptions, space: Space, facilities: Facilities | None = None
) -> list[str]:
    sizes, cost, loads = solution.sizes, solution.cost, solution.loads
    weight = sizes.sum() if limits.sample_weight is None else limits.sample_weight.sum()
    power, unit, chosen = space.measure.get("power", 2), space.unit, []
    aside = f" (mean distance: {f'{cost / weight:.4g} {unit}'.strip()})" if power == 1 else ""
    if unit == "km" and power != 1:
        unit = "km²" if power == 2 else f"km^{power:g}"
        aside = f" (root mean square distance to the centre: {math.sqrt(cost / weight):.4g} km)" * (
            power == 2
        )
    if facilities is not None:
        names = listed(
            [
                str(name) if str(name).isprintable() else repr(name)
                for name in facilities.names[solution.facilities]
            ],
            30,
        )
        chosen = [f"Facilities: {names} (of {len(facilities.names):,})"]
    return [
        f"Clusters: {limits.n_clusters:,} ({_limits(limits)})",
        *chosen,
        f"Sizes: {_sizes(sizes)}",
        *([] if loads is None else [f"Demands: {_loads(loads)}"]),
        f"Cost: {cost:.8g} {unit}".strip() + aside,
    ]


def _limits(limits: SizeOptions) -> str:
    each = "rows each" if limits.demands is None else "of demand each"
    if limits.size_min == limits.size_max and not isinstance(limits.size_max, list):
        return f"exactly {limits.size_max} {each}"
    parts = [
        f"{words} {', '.join(map(_number, np.atleast_1d(limit)))}"
        for words, limit in (("at least", limits.size_min), ("at most", limits.size_max))
        if limit
    ]
    return f"{' and '.join(parts)} {each}" if parts else "no size limits were given"


def _number(value: float) -> str:
    return f"{value:.12g}"


def _loads(loads: FloatArray) -> str:
    if len(loads) <= 12:
        return ", ".join(map(_number, loads))
    return f"{_number(loads.min())} to {_number(loads.max())}, median {_number(np.median(loads))}"


def _sizes(sizes: IntArray) -> str:
    counts = Counter(sizes.tolist())
    if len(sizes) <= (12 if len(counts) <= 2 else 30):
        return ", ".join(map(str, sizes))
    if len(counts) <= 5:
        return ", ".join(f"{count} × {size} rows" for size, count in sorted(counts.items(), reverse=True))
    return f"{sizes.min()} to {sizes.max()}, median {np.median(sizes):g}"


def describe_certificate(cost: float, bound: float, method: str) -> str:
    if cost == 0:
        return "Certificate: optimal, since no cost is below 0."
    if bound <= 0:
        return "Certificate: none. No lower bound above 0 was proved; a longer --time-limit may find one."
    percent = math.ceil(1e4 * max(0, cost / bound - 1)) / 100  # Rounded up, so that it stays true.
    return (
        f"Certificate: at most {percent:,.2f}% above the optimum (the {method} lower bound is {bound:.8g})."
    )
