"""The axes on which hypervolume gaps are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from edgebias._output import GREY
from edgebias.runtime._solve.indicators import REFERENCES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_SMALLEST_BEND = 1e-6


def gap_axes(ax: Axes, gaps: np.ndarray | float, reference: str = "grid") -> None:
    """Set the axes for the curves drawn so far. `gaps` holds their values.

    Gaps fall by orders of magnitude and may then cross zero, where a logarithmic scale would
    show a cliff. This scale turns smoothly linear at about the size of the final gaps.
    """
    from matplotlib.ticker import FuncFormatter, NullLocator

    gaps = np.ravel(gaps)
    least, most = min(gaps.min(), 0), max(gaps.max(), ax.dataLim.y1, _SMALLEST_BEND)
    bend = -least if least < 0 else gaps[gaps > 0].min(initial=most)
    if least < 0:  # a curve that only just crosses zero falls from far above it
        bend = max(bend, most / 1000)
    bend = max(bend, _SMALLEST_BEND)
    ax.set_yscale("asinh", linear_width=bend)
    ax.set_ylim(least - 0.3 * bend, 1.3 * most)
    ax.set_yticks(_ticks(bend, *ax.get_ylim()))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda gap, _: f"{gap:g}".replace("-", "−")))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set_xscale("symlog", linthresh=1)
    ax.set_xlim(0 if ax.dataLim.x1 < 1e3 else 10, max(ax.dataLim.x1, 1))
    ax.set(xlabel="iterations", ylabel=f"hypervolume gap to {REFERENCES[reference]}")


def _ticks(bend: float, low: float, high: float) -> list[float]:
    """Round values that keep their distance on the scale, powers of ten before the others."""
    ticks, room = [0.0], np.ptp(np.arcsinh(np.array([low, high]) / bend)) / 12
    for digit in (1, -1, 5, -5, 2, -2):
        for tick in digit * 10.0 ** np.arange(3, -8, -1):
            apart = np.abs(np.arcsinh(tick / bend) - np.arcsinh(np.array(ticks) / bend)).min()
            if low <= tick <= high and apart >= room * (1 if abs(digit) == 1 or tick < 0 else 2):
                ticks.append(float(tick))
    return sorted(ticks)
