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
from edgebias.runtime._experiments.design import Setting
from edgebias.runtime._solve import REFERENCES, best_known, gap_axes, gap_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BANDS = 4  # more would hide each other
_STRETCHES = 10  # of the front, over each of which the distance is averaged


class Convergence(NamedTuple):
    """Each mutation's `gaps` and `seconds` have a row for each run."""

    setting: Setting
    iterations: np.ndarray
    gaps: Mapping[str, np.ndarray]
    seconds: Mapping[str, np.ndarray] | None  # to draw against, in place of the iterations
    reference: str


class Attainment(NamedTuple):
    """The final points of each mutation's runs on one graph with two weights."""

    setting: Setting
    fronts: Mapping[str, list[np.ndarray]]
    reference: Arrays
    reference_name: str
    of_several: bool


def convergence_figure(settings: list[Setting], of: Callable[[Setting], Convergence]) -> Figure:
    figure, axes = panels(min(len(settings), MOST_PANELS), size=(5.2, 4.2))
    for ax, setting in zip(axes, settings):
        draw_convergence(ax, of(setting))
    return _finished(figure, len(axes), len(settings))


def attainment_figure(settings: list[Setting], of: Callable[[Setting], Attainment]) -> Figure:
    """Good fronts lie too close together to tell apart, so their differences stand beside them."""
    figure, axes = panels(min(2 * len(settings), MOST_PANELS), 2, size=(5.2, 4.2))
    for left, right, attainment in zip(axes[::2], axes[1::2], map(of, settings)):
        _draw_fronts(left, attainment)
        _draw_distances(right, attainment)
    return _finished(figure, len(axes) // 2, len(settings))


def draw_convergence(ax: Axes, data: Convergence) -> None:
    times = {name: np.median(rows, axis=0) for name, rows in (data.seconds or {}).items()}
    curves = {name: (times.get(name, data.iterations), rows) for name, rows in data.gaps.items()}
    gap_axes(ax, _draw_medians(ax, curves), data.reference)
    if times:
        ax.set(xscale="log", xlabel="seconds, in the median run")
        ax.autoscale(axis="x")
    ax.set_title(_title(data.setting))


def _draw_medians(ax: Axes, curves: Mapping[str, tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """Each curve has its x, and a row of y for each run. Return all the values that are drawn."""
    runs = len(next(iter(curves.values()))[1])
    banded, drawn = runs > 1 and len(curves) <= _MOST_BANDS, []
    for i, (name, (x, rows)) in enumerate(curves.items()):
        low, median, high = np.percentile(rows, [25, 50, 75], axis=0)
        spacing = max(1, len(x) // 6)  # staggered, so that coinciding curves all show
        every, label = (i % spacing, spacing), literal(name, 24)
        ax.plot(x, median, **_style(i), marker=marker(i), markevery=every, label=label)
        if banded:
            ax.fill_between(x, low, high, color=colour(i), alpha=0.15, linewidth=0)
        drawn += [low, high] if banded else [median]
    if runs > 1:
        ax.plot([], [], color=GREY, label="lines: median run")
    if banded:
        ax.fill_between([], [], color=GREY, alpha=0.25, linewidth=0, label="bands: middle half")
    return np.concatenate(drawn)


def _draw_fronts(ax: Axes, data: Attainment) -> None:
    """Draw the points that half of each mutation's runs reach or dominate."""
    import moocore

    signs = data.reference.get("signs", np.ones(2))
    for i, runs in enumerate(data.fronts.values()):
        sets = np.repeat(np.arange(len(runs)) + 1, [len(front) for front in runs])
        points = moocore.eaf(np.concatenate(runs), sets, percentiles=[50])[:, :2]
        points = points[np.argsort(points[:, 0])] * signs
        ax.step(*points.T, where="post", marker=marker(i) if len(points) == 1 else "", **_style(i))
    front, label = data.reference["sweep"] * signs, REFERENCES[data.reference_name]
    ax.plot(*front.T, ".", color=GREY, markersize=3, zorder=1.9, label=label)
    names = data.reference["weight_names"]
    x, y = (literal(name) + " (maximised)" * int(sign < 0) for name, sign in zip(names, signs))
    ax.set(xlabel=x, ylabel=y, title=_title(data.setting) + ", first graph" * data.of_several)


def _draw_distances(ax: Axes, data: Attainment) -> None:
    """Draw how far each mutation stays behind the best known points, from end to end."""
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
        name: (averaged(place), np.array([averaged(behind(run, best)) for run in runs]))
        for name, runs in fronts.items()
    }
    gap_scale(ax, _draw_medians(ax, curves), depth=30)
    first, second = (literal(name, 20) for name in data.reference["weight_names"])
    ax.set_xticks([0, 0.5, 1], [f"best {first}", "middle", f"best {second}"])
    ax.set(xlabel="place on the front", ylabel="distance, as a share of the front's span")
    ax.set_title("Distance behind the best known points")


def behind(points: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """How far the front `points` must move, in both objectives alike, to reach each target."""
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


def _title(setting: Setting) -> str:
    return f"{literal(setting[0], 28)}, n = {setting[1]}"


def _finished(figure: Figure, shown: int, total: int) -> Figure:
    if shown < total:
        figure.suptitle(f"The first {shown} of {total} graphs and classes")
    legend_below(figure)
    return figure
