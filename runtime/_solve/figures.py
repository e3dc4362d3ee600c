"""The axes on which hypervolume gaps are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from edgebias._output import GREY

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def gap_axes(ax: Axes, least: float) -> None:
    """Gaps fall by orders of magnitude and then cross zero, so the scale is linear only near 0."""
    ax.set_xscale("symlog", linthresh=1)
    ax.set_yscale("symlog", linthresh=1e-3, linscale=0.6)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set(xlabel="iterations", ylabel="hypervolume gap to the sweep")
    ax.set_xlim(left=0 if ax.dataLim.x1 < 1e3 else 10)
    ax.set_ylim(bottom=min(2 * least, -3e-4))
