"""Drawing a sweep: a curve along one parameter, or a map over two."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..model import Table
from ..numeric.arrays import Floats
from ..numeric.estimate import Estimate
from ..runtime.errors import ArgumentError
from .chances import draw_chances
from .labels import (
    GONE,
    METHOD_WORDS,
    label_powers_of_ten,
    log10,
    model_lines,
    number_text,
    plain,
    power_text,
    tau_label,
    with_time_unit,
)
from .picture import Picture
from .times import draw_times, style

_MOST_CURVES = 8  # over time, beyond which a map is clearer
_FEWEST_FOR_CONTOURS = 4  # values on each axis; with fewer, contours would be mostly guesswork
_MOST_TICKED = 8  # values on an axis of a map, up to which each gets its own tick
_WIDE_SIZES = 30  # the largest critical size over the smallest, beyond which the axis is of logs
_SHARES = ("probability", "share_absent")
_BLANK_CELLS = {"k^": "only a lower bound", "kv": "only an upper bound", "kx": "no value"}
_Places = Sequence[tuple[Sequence[Fraction], Estimate]]


def require_drawable(varying: int) -> None:
    if varying > 2:
        raise ArgumentError(
            f"A plot shows one or two things that vary, and this sweep has {varying}. Give one of "
            "them a single value, or draw from the table yourself."
        )


def plot_sweep(
    model: Table,
    grid: Mapping[str, Sequence[Fraction]],
    results: Mapping[str, Sequence[Estimate]],
    asked: str,
    ax: Any = None,
) -> Picture:
    """A panel for each quantity, whose estimates are in the order of the grid's combinations.

    The last axis of a probability's grid is time.
    """
    names = [name for name, values in grid.items() if len(values) > 1] or [next(iter(grid))]
    require_drawable(len(names))
    time = [*grid][-1] if "probability" in results else None
    if time and time not in names:
        limit = number_text(grid[time][0])
        asked = f"within {limit} {model.time_unit or 'unit(s) of time'}, {asked}"
    labels = [with_time_unit("time", model) if name == time else name for name in names]
    picture = Picture(1, len(results), size=(5.5, 3.6) if len(names) == 1 else (6, 4), ax=ax)
    for axes, (quantity, estimates) in zip(picture.axes, results.items()):
        places = list(zip(itertools.product(*(grid[name] for name in names)), estimates))
        if len(names) == 1:
            _draw_curve(axes, model, quantity, sorted(places, key=lambda place: place[0]))
            axes.set(xscale=_scale(grid[names[0]]))
        elif time in names and len(grid[names[0]]) <= _MOST_CURVES:
            _draw_in_time(axes, names[0], places)
            labels = labels[1:]
        else:
            _draw_map(axes, model, quantity, places)
        axes.set(**dict(zip(("xlabel", "ylabel"), labels)))
    methods = dict.fromkeys(
        METHOD_WORDS.get(e.method, e.method) for e in estimates if e.tau or e.lower or e.upper
    )
    varied = [*names, *[str(model.size)] * ("size" in results)]
    how = f"by {' and '.join(methods)}" if methods else "no point has a value"
    picture._entitle(*model_lines(model, varied), ", ".join(filter(None, (asked, how))))
    return picture


def _draw_in_time(axes: Any, name: str, places: _Places) -> None:
    curves: dict[str, list[Any]] = {}
    for (value, when), found in places:
        row = when, found.tau, found.lower, found.upper
        curves.setdefault(f"{name} = {number_text(value)}", []).append(row)
    draw_chances(axes, curves)
    axes.legend()


def _draw_curve(axes: Any, model: Table, quantity: str, places: _Places) -> None:
    if quantity in _SHARES:
        draw_chances(axes, {"": [(x, e.tau, e.lower, e.upper) for (x,), e in places]})
        _mark_failures(axes, places)
        axes.set_ylabel(_label(model, quantity))
        return
    height = plain if quantity == "size" else log10
    known = [(x, found) for (x,), found in places if found.tau or found.lower]
    methods = list(dict.fromkeys(found.method for _, found in known))
    [line] = axes.plot([float(x) for (x,), _ in places], [height(e.tau) for _, e in places], lw=1)
    for number, method in enumerate(methods):
        look = style(number) | {"color": line.get_color(), "linestyle": "none"}
        points = [point for point in known if point[1].method == method]
        draw_times(axes, points, METHOD_WORDS.get(method, method), look, height)
    _mark_failures(axes, places)
    if quantity != "size":
        label_powers_of_ten(axes)
    elif known:
        sizes = [plain(found.tau) for _, found in known]
        axes.set_yscale("log" if max(sizes) > _WIDE_SIZES * min(sizes) else "linear")
        axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.set_ylabel(_label(model, quantity))
    if len(methods) > 1 or any(found.tau is None for _, found in places):
        axes.legend()


def _mark_failures(axes: Any, places: _Places) -> None:
    blank = [(x, e) for (x,), e in places if e.tau is None and e.lower is None]
    if failed := [float(x) for x, found in blank if found.upper is None]:
        along_the_foot = axes.get_xaxis_transform()
        axes.plot(failed, [0.03] * len(failed), "kx", transform=along_the_foot, label="no value")
        axes.legend()


def _draw_map(axes: Any, model: Table, quantity: str, places: _Places) -> None:
    """A cell for each point. One with no value is left white, and marked."""
    across, up = (sorted({point[i] for point, _ in places}) for i in (0, 1))
    found = {tuple(point): estimate for point, estimate in places}
    table = [[found[x, y].tau for x in across] for y in up]
    heights = np.array([[*map(log10, row)] for row in table])
    is_linear = quantity in _SHARES and bool(np.any(heights > -2))
    if is_linear:
        heights = np.array([[*map(plain, row)] for row in table])
    known = heights[np.isfinite(heights)]
    is_whole = len(known) > 0 and np.ptp(known) > 2

    def text(height: float, _: Any = None) -> str:
        return f"{height:.3g}" if is_linear else power_text(height, is_whole)

    axes.set(xscale=_scale(across), yscale=_scale(up))
    mesh = axes.pcolormesh(_edges(across), _edges(up), np.ma.masked_invalid(heights))
    bar = axes.figure.colorbar(mesh, ax=axes, label=_label(model, quantity))
    if not is_linear:
        label_powers_of_ten(bar.ax)
    if min(heights.shape) >= _FEWEST_FOR_CONTOURS and len(known) and np.ptp(known):
        levels = [tick for tick in bar.ax.get_yticks() if known.min() < tick < known.max()]
        centres = ([*map(float, values)] for values in (across, up))
        lines = axes.contour(*centres, heights, levels or 3, colors="white", linewidths=0.7)
        axes.clabel(lines, fmt=text, fontsize=8)
    for axis, values in ((axes.xaxis, across), (axes.yaxis, up)):
        if len(values) <= _MOST_TICKED:
            axis.set_ticks([*map(float, values)], [*map(_tick_text, values)])
            axis.set_ticks([], minor=True)
    blank = [(point, e) for point, e in places if e.tau is None or not (e.tau or is_linear)]
    for marker, words in _BLANK_CELLS.items():
        if marked := [[*map(float, point)] for point, e in blank if _marker(e) == marker]:
            axes.plot(*zip(*marked), marker, markersize=4, label=words)
    if blank:
        axes.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2)


def _marker(blank: Estimate) -> str:
    return "k^" if blank.lower else "kv" if blank.upper else "kx"


def _tick_text(value: Fraction) -> str:
    return f"{float(value):,.0f}" if 1e3 <= value < 1e7 else f"{float(value):.4g}"


def _label(model: Table, quantity: str) -> str:
    return {
        "tau": tau_label(model),
        "size": f"critical size {model.size}",
        "probability": GONE,
        "share_absent": "share of time without infection",
        "fadeout_rate": with_time_unit("fade-outs per unit of time", model).replace(" (", "\n(", 1),
    }[quantity]


def _scale(values: Sequence[Fraction]) -> str:
    """Logarithmic if the values span a wide range, and are more evenly spaced that way."""
    points = np.sort([float(value) for value in values])
    if len(points) < 3 or points[0] <= 0 or points[-1] < 10 * points[0]:
        return "linear"
    linear, logarithmic = (np.diff(x).max() / np.ptp(x) for x in (points, np.log(points)))
    return "log" if logarithmic < linear else "linear"


def _edges(values: Sequence[Fraction]) -> Floats:
    """Halfway between neighbours, on the axis's own scale."""
    is_log, points = _scale(values) == "log", np.array([float(value) for value in values])
    points = np.log(points) if is_log else points
    padded = np.concatenate([[2 * points[0] - points[1]], points, [2 * points[-1] - points[-2]]])
    edges = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if is_log else edges
