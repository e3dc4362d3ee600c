"""Convergence and attainment plots."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from edgebias._output import (
    GREY,
    MOST_PANELS,
    colour,
    legend_below,
    line_style,
    literal,
    marker,
    panels,
)
from edgebias._runs import Arrays
from edgebias.runtime._experiments.design import GraphKey
from edgebias.runtime._solve import REFERENCES, best_known, gap_axes, gap_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BANDS = 4  # more would hide each other, so bars show the spread then
_MARKERS_ON_A_LINE = 6
_MOMENTS = 60  # at which runs under a time limit are compared
_STRETCHES = 10  # of the front, over each of which the distance is averaged


class GapCurve(NamedTuple):
    """The progress of one run."""

    iterations: np.ndarray
    seconds: np.ndarray
    gaps: np.ndarray


class Convergence(NamedTuple):
    """The runs of each contestant on one graph or class."""

    key: GraphKey
    curves: Mapping[str, list[GapCurve]]
    against_seconds: bool
    time_limit: float | None
    reference: str


class Attainment(NamedTuple):
    """The final points of each contestant's runs on one graph with two weights."""

    key: GraphKey
    fronts: Mapping[str, list[np.ndarray]]
    reference: Arrays
    reference_name: str
    of_several: bool


class _Bundle(NamedTuple):
    """Runs that are drawn as one line."""

    x: np.ndarray
    y: np.ndarray  # a row for each run


def convergence_figure(keys: list[GraphKey], of: Callable[[GraphKey], Convergence]) -> Figure:
    figure, axes = panels(min(len(keys), MOST_PANELS), size=(5.2, 4.2))
    for ax, key in zip(axes, keys):
        draw_convergence(ax, of(key))
    return _finished(figure, len(axes), len(keys))


def attainment_figure(keys: list[GraphKey], of: Callable[[GraphKey], Attainment]) -> Figure:
    """Draw the fronts and, since good ones nearly coincide, their differences beside them."""
    figure, axes = panels(min(2 * len(keys), MOST_PANELS), 2, size=(5.2, 4.2))
    for left, right, attainment in zip(axes[::2], axes[1::2], map(of, keys)):
        _draw_fronts(left, attainment)
        _draw_distances(right, attainment)
    return _finished(figure, len(axes) // 2, len(keys))


def draw_convergence(ax: Axes, data: Convergence) -> None:
    bundles = {name: _bundle(curves, data) for name, curves in data.curves.items()}
    gap_axes(ax, _draw_medians(ax, bundles), data.reference)
    if data.against_seconds:
        which = "in the median run" if data.time_limit is None else "set-up included"
        ax.set(xscale="log", xlabel=f"seconds, {which}")
        ax.autoscale(axis="x")
        _label_seconds(ax)
    elif ax.dataLim.x1 > ax.dataLim.x0:
        ax.set_xlim(right=1.3 * ax.dataLim.x1)  # room for the last markers
    ax.set_title(_title(data.key))


def _label_seconds(ax: Axes) -> None:
    """Label a few round times. Matplotlib's own labels collide on an axis of about a decade."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

    low, high = ax.get_xlim()
    decades = np.log10(high / low)
    if decades < 0.8:
        ax.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=2))
    else:
        digits = (1, 2, 5) if decades < 1.4 else (1, 3) if decades < 2.4 else (1,)
        ax.xaxis.set_major_locator(LogLocator(subs=digits, numticks=6))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda seconds, _: np.format_float_positional(seconds, 9, trim="-"))
    )
    ax.xaxis.set_minor_formatter(NullFormatter())


def _bundle(curves: list[GapCurve], data: Convergence) -> _Bundle:
    """Read the runs' gaps at the same places, from where all have begun."""
    if data.against_seconds and data.time_limit is not None:
        begun = max(curve.seconds[0] for curve in curves)
        moments = np.geomspace(min(begun, data.time_limit), data.time_limit, _MOMENTS)
        # A function's later calls may be quicker by chance.
        gaps = [np.interp(moments, np.maximum.accumulate(c.seconds), c.gaps) for c in curves]
        finals = [curve.gaps[-1] for curve in curves]
        return _Bundle(moments, np.column_stack([np.array(gaps)[:, :-1], finals]))
    steps = min((curve.iterations for curve in curves), key=lambda iterations: iterations[-1])
    gaps = [np.interp(steps, curve.iterations, curve.gaps) for curve in curves]
    if not data.against_seconds:
        return _Bundle(steps, np.array(gaps))
    seconds = [np.interp(steps, curve.iterations, curve.seconds) for curve in curves]
    return _Bundle(np.median(seconds, axis=0), np.array(gaps))


def _draw_medians(ax: Axes, bundles: Mapping[str, _Bundle]) -> np.ndarray:
    """Draw each median with the middle half of its runs. Return all the values that are drawn."""
    several_runs = len(next(iter(bundles.values())).y) > 1
    banded = len(bundles) <= _MOST_BANDS and all(len(one.x) > 1 for one in bundles.values())
    drawn = []
    for i, (name, (x, rows)) in enumerate(bundles.items()):
        low, median, high = np.percentile(rows, [25, 50, 75], axis=0)
        # Markers are staggered, so that coinciding curves and their bars all show.
        spacing = max(1, len(x) // _MARKERS_ON_A_LINE)
        marked = slice((len(x) - 1 - i) % spacing, None, spacing)
        label = literal(name, 24)
        ax.plot(x, median, **_style(i), marker=marker(i), markevery=marked, label=label)
        if several_runs and banded:
            ax.fill_between(x, low, high, color=colour(i), alpha=0.15, linewidth=0)
        elif several_runs:
            spread = np.array([median - low, high - median]).clip(min=0)[:, marked]
            ax.errorbar(
                x[marked],
                median[marked],
                spread,
                fmt="none",
                color=colour(i),
                elinewidth=0.9,
                capsize=2,
            )
        drawn += [low, high]
    if several_runs:
        ax.plot([], [], color=GREY, label="lines: median run")
        if banded:
            ax.fill_between([], [], color=GREY, alpha=0.25, linewidth=0, label="bands: middle half")
        else:
            ax.plot([], [], "|", color=GREY, markersize=9, label="bars: middle half")
    return np.concatenate(drawn)


def _draw_fronts(ax: Axes, data: Attainment) -> None:
    """Draw the points that half of each contestant's runs reach or dominate."""
    import moocore

    signs = data.reference.get("signs", np.ones(2))
    for i, runs in enumerate(data.fronts.values()):
        sets = np.repeat(np.arange(len(runs)) + 1, [len(front) for front in runs])
        points = moocore.eaf(np.concatenate(runs), sets, percentiles=[50])[:, :2]
        points = points[np.argsort(points[:, 0])] * signs
        ax.step(*points.T, where="post", marker=marker(i) if len(points) == 1 else "", **_style(i))
    front, label = data.reference["sweep"] * signs, REFERENCES[data.reference_name]
    ax.plot(*front.T, ".", color=GREY, markersize=3, zorder=1.9, label=label)
    x, y = (
        f"{literal(name)} (maximised)" if sign < 0 else literal(name)
        for name, sign in zip(data.reference["weight_names"], signs)
    )
    title = f"{_title(data.key)}, first graph" if data.of_several else _title(data.key)
    ax.set(xlabel=x, ylabel=y, title=title)


def _draw_distances(ax: Axes, data: Attainment) -> None:
    """Draw how far each contestant stays behind the best known points, from end to end."""
    low, width = data.reference["box"]
    fronts = {name: [(run - low) / width for run in runs] for name, runs in data.fronts.items()}
    everything = [run for runs in fronts.values() for run in runs]
    best = best_known([(data.reference["sweep"] - low) / width, *everything])
    place = best[:, 0] - best[:, 1]
    place = (place - place[0]) / (np.ptp(place) or 1)
    stretch = np.unique(np.rint(place * _STRETCHES), return_inverse=True)[1]

    def averaged(values: np.ndarray) -> np.ndarray:
        return np.bincount(stretch, values) / np.bincount(stretch)

    curves = {
        name: _Bundle(averaged(place), np.array([averaged(behind(run, best)) for run in runs]))
        for name, runs in fronts.items()
    }
    gap_scale(ax, _draw_medians(ax, curves), depth=30)
    first, second = (literal(name, 20) for name in data.reference["weight_names"])
    ax.set_xticks([0, 0.5, 1], [f"best {first}", "middle", f"best {second}"])
    ax.set(xlabel="place on the front", ylabel="distance, as a share of the front's span")
    ax.set_title("Distance behind the best known points")


def behind(points: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Find how far the front `points` must move, in both totals alike, to reach each target."""
    points = points[np.argsort(points[:, 0])]
    # The nearest point is one of the two beside the diagonal through the target.
    after = np.searchsorted(points[:, 0] - points[:, 1], targets[:, 0] - targets[:, 1])
    neighbours = points[np.clip([after - 1, after], 0, len(points) - 1)]
    return np.asarray((neighbours - targets).max(axis=2).min(axis=0))


def _style(index: int) -> dict[str, Any]:
    return {
        "color": colour(index),
        "linestyle": line_style(index),
        "linewidth": 1.4,
        "markersize": 4.5,
    }


def _title(key: GraphKey) -> str:
    name, nodes = key
    return f"{literal(name, 28)}, n = {nodes}"


def _finished(figure: Figure, shown: int, total: int) -> Figure:
    if shown < total:
        figure.suptitle(f"The first {shown} of {total} graphs and classes")
    legend_below(figure)
    return figure
