"""Convergence and attainment plots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from edgebias._output import colour, literal
from edgebias.runtime._solve import gap_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_convergence(ax: Axes, iterations: np.ndarray, gaps: Mapping[str, np.ndarray]) -> None:
    """`gaps` has a row for each run. Draw the medians, in bands from quartile to quartile."""
    for i, (name, rows) in enumerate(gaps.items()):
        low, median, high = np.percentile(rows, [25, 50, 75], axis=0)
        ax.fill_between(iterations, low, high, color=colour(i), alpha=0.2, linewidth=0)
        ax.plot(iterations, median, color=colour(i), label=literal(name))
    gap_axes(ax, min(rows.min() for rows in gaps.values()))


def draw_attainment(
    ax: Axes, fronts: Mapping[str, list[np.ndarray]], sweep: np.ndarray, relative: bool
) -> None:
    """Draw what half of the runs attain, in a band from what any does to what all do.

    Good fronts lie too close together to tell apart, so `relative` subtracts the best known.
    """
    import moocore

    everything = np.concatenate([sweep, *(front for runs in fronts.values() for front in runs)])
    x = np.linspace(sweep[0, 0], (sweep if relative else everything)[:, 0].max(), 1000)
    base = _staircase(moocore.filter_dominated(everything), x) if relative else 0
    for i, (name, runs) in enumerate(fronts.items()):
        sets = np.repeat(np.arange(len(runs)) + 1, [len(front) for front in runs])
        surfaces = moocore.eaf(np.concatenate(runs), sets, percentiles=[0, 50, 100])
        levels = np.unique(surfaces[:, 2])
        best, median, worst = (
            _staircase(surfaces[surfaces[:, 2] == level, :2], x) - base
            for level in levels[[0, len(levels) // 2, -1]]
        )
        lines = np.array([x, best, median, worst])
        if relative:  # one staircase less another is all spikes, so show local means
            lines = lines.reshape(4, -1, 25).mean(axis=2)
        ax.fill_between(lines[0], lines[1], lines[3], color=colour(i), alpha=0.2, linewidth=0)
        ax.plot(lines[0], lines[2], color=colour(i), linewidth=1.2, label=literal(name))
    if relative:
        small = 10.0 ** round(np.log10(np.ptp(sweep[:, 1]) / 1000 or 1))
        if ax.dataLim.y1 > 10 * small:  # less than a decade would have no ticks
            ax.set_yscale("symlog", linthresh=small)
        ax.set_ylim(bottom=0)
    else:
        ax.plot(*sweep.T, ":", color="black", linewidth=1, label="weighted-sum sweep")


def _staircase(points: np.ndarray, x: np.ndarray) -> np.ndarray:
    points = points[np.argsort(points[:, 0])]
    return np.append(np.nan, points[:, 1])[np.searchsorted(points[:, 0], x, side="right")]
