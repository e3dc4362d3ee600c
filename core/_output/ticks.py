"""Ticks that show numbers in full. Importing this file loads Matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import AutoLocator, ScalarFormatter

_MOST_LETTERS = 19  # of a number in full; longer ones get an exponent
_LETTER_WIDTH = 0.6  # as a share of the font's size
_ROUND_STEPS = np.array([1, 2, 3, 4, 5, 10])


def tick_texts(ticks: Sequence[float] | np.ndarray) -> list[str]:
    """Write the ticks with separators of thousands, and with the decimals that they need."""
    values = np.asarray(ticks, float)
    step = np.diff(np.unique(values)).min(initial=np.abs(values).max(initial=0))
    values = np.where(np.abs(values) < 1e-6 * step, 0.0, values)
    for form in ("{:,.{}f}", "{:.{}e}"):
        for decimals in range(_MOST_LETTERS):
            texts = [form.format(value, decimals) for value in values]
            shown = np.array([float(text.replace(",", "")) for text in texts])
            if (np.abs(shown - values) <= 1e-3 * step).all():
                break
        if max(map(len, texts), default=0) <= _MOST_LETTERS:
            break
    return [text.replace("-", "−") for text in texts]


class FullNumbers(ScalarFormatter):
    """Labels ticks as 120,000,000 or 0.99995, with no offset or power of ten beside the axis."""

    def format_ticks(self, values: Any) -> list[str]:
        self.set_locs(values)
        return tick_texts(values)

    def get_offset(self) -> str:
        return ""


class RoomyTicks(AutoLocator):
    """Places so few ticks on a level axis that their labels do not run into each other."""

    def __init__(self) -> None:
        super().__init__()
        self.set_params(nbins=6)

    def tick_values(self, vmin: float, vmax: float) -> Any:
        ticks = np.asarray(super().tick_values(vmin, vmax))
        axes = self.axis.axes  # type: ignore[union-attr]
        points_per_unit = axes.bbox.width * 72 / axes.figure.dpi / (abs(vmax - vmin) or 1)
        size = FontProperties(size=rcParams["xtick.labelsize"]).get_size_in_points()
        needed = (max(map(len, tick_texts(ticks))) + 1) * _LETTER_WIDTH * size
        least_step = needed / points_per_unit
        if ticks[1] - ticks[0] >= least_step:
            return ticks
        low, high = sorted((vmin, vmax))
        steps = 10 ** np.floor(np.log10(least_step)) * _ROUND_STEPS
        step = steps[steps >= least_step][0]
        wider = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
        inside = ticks[(low <= ticks) & (ticks <= high)]
        return wider if len(wider) > 1 else np.append(inside[:1], inside[-1:])
