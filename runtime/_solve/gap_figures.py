"""The axes on which hypervolume gaps are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from edgebias._output import GREY
from edgebias.runtime._solve.indicators import REFERENCES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_SMALLEST_BEND = 1e-6


def gap_axes(ax: Axes, gaps: np.ndarray, reference: str = "grid") -> None:
    """Set the axes for curves of `gaps` against iterations, once they are drawn."""
    gap_scale(ax, gaps)
    ax.set_xscale("symlog", linthresh=1)
    ax.set_xlim(0 if ax.dataLim.x1 < 1e3 else 10, max(ax.dataLim.x1, 1))
    ax.set(xlabel="iterations", ylabel=f"hypervolume gap to {REFERENCES[reference]}")


def gap_scale(ax: Axes, gaps: np.ndarray, depth: float = 1000) -> None:
    """Set the vertical scale for gaps, which fall by orders of magnitude and may then cross zero.

    A logarithmic scale would show a cliff there. This one turns smoothly linear, at about the
    size of the smallest gaps or, if they reach zero, at no less than 1 / `depth` of the largest.
    """
    from matplotlib.ticker import FuncFormatter, NullLocator

    least, most = gaps.min(), max(gaps.max(), ax.dataLim.y1, _SMALLEST_BEND)
    bend = max(-least, most / depth) if least <= 0 else least
    bend = max(bend, _SMALLEST_BEND)
    ax.set_yscale("asinh", linear_width=bend)
    ax.set_ylim(min(least, 0) - 0.3 * bend, 1.3 * most)
    ax.set_yticks(_ticks(bend, *ax.get_ylim()))
    ax.yaxis.set_major_formatter(FuncFormatter(_tick_label))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.axhline(0, color=GREY, linewidth=0.8)


def _tick_label(gap: float, position: int) -> str:
    return np.format_float_positional(gap, precision=8, trim="-").replace("-", "−")


def _ticks(bend: float, low: float, high: float) -> list[float]:
    """Choose round values that keep their distance on the scale, powers of ten first."""
    ticks, room = [0.0], np.ptp(np.arcsinh(np.array([low, high]) / bend)) / 16
    for digit in (1, -1, 5, -5, 2, -2):
        for tick in digit * 10.0 ** np.arange(3, -8, -1):
            apart = np.abs(np.arcsinh(tick / bend) - np.arcsinh(np.array(ticks) / bend)).min()
            if low <= tick <= high and apart >= room * (2 if digit > 1 else 1):
                ticks.append(float(tick))
    return sorted(ticks)
