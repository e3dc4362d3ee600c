"""Figure 3 and its relatives."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from edgebias._output import GREY, colour, legend_below, legend_rows, literal, panels
from edgebias.estimation._models import FAMILIES, Curve, Fitted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DOTS = 4000
_RANK_LABELS = {"order": "rank $r$", "count": "domination number $r$", "level": "level $r$"}
_LINES = ("-", "--", "-", "-.", ":")


@dataclass(frozen=True)
class Panel:
    curve: Curve
    fits: dict[str, Fitted]

    @classmethod
    def of(cls, curve: Curve, fits: dict[str, Fitted]) -> Panel:
        """Keep the ranks that hold 99.7% of the probability, and a margin."""
        mass = curve.probability.cumsum()
        last = 1.15 * curve.ranks[np.searchsorted(mass, 0.997 * mass[-1])] + 1
        count = int(np.searchsorted(curve.ranks, last, side="right"))
        shown = slice(0, count, math.ceil(count / _MOST_DOTS))
        arrays = ("ranks", "probability", "std_error", "instances")
        return cls(replace(curve, **{name: getattr(curve, name)[shown] for name in arrays}), fits)


def grid_figure(shown: list[Panel], families: bool) -> Figure:
    """A column for each class and a row for each size, where they make a full grid."""
    classes = list(dict.fromkeys(panel.curve.key.graph_class for panel in shown))
    sizes = {panel.curve.key.nodes for panel in shown}
    full = len(shown) == len(classes) * len(sizes) and 1 < len(classes) <= 6
    if full:
        shown = sorted(shown, key=lambda panel: panel.curve.key.nodes)
    columns = len(classes) if full else 4
    figure, axes = panels(
        len(shown), columns, (3.0, 2.6) if len(shown) > 2 else (5.2, 4.0), layout=None
    )
    top = max(_top(panel) for panel in shown)
    for i, (ax, panel) in enumerate(zip(axes, shown)):
        draw_panel(ax, panel, families)
        ax.set_ylim(-0.02 * top, top)
        if i % columns:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
        if i < len(shown) - columns:
            ax.set_xlabel("")
    legend_below(figure)
    _set_margins(figure, len(shown), columns)
    return figure


def _set_margins(figure: Figure, count: int, columns: int) -> None:
    """All panels are alike, so fixed margins serve, in half the time of an automatic layout."""
    (width, height), columns = figure.get_size_inches(), min(columns, count)
    legend = 0.25 * legend_rows(figure)
    figure.subplots_adjust(
        left=0.72 / width,
        right=1 - 0.22 / width,
        bottom=(0.62 + legend) / height,
        top=1 - 0.3 / height,
        wspace=0.3 * columns / width,
        hspace=0.85 * math.ceil(count / columns) / height,
    )


def _top(panel: Panel) -> float:
    model = panel.fits["paper"].curve(panel.curve.ranks[:1])
    return 1.05 * max(panel.curve.probability.max(), float(model[0]), 0.1)


def draw_panel(ax: Axes, panel: Panel, families: bool) -> None:
    curve, key = panel.curve, panel.curve.key
    ink = GREY if families else colour(0)
    margin = 1.96 * np.nan_to_num(curve.std_error)
    if margin.any():
        band = (curve.probability - margin).clip(0), (curve.probability + margin).clip(None, 1)
        ax.fill_between(
            curve.ranks, *band, color=ink, alpha=0.28, linewidth=0, label="95% interval"
        )
    size = float(np.clip(30 / math.sqrt(len(curve.ranks)), 1.3, 6))
    ax.plot(curve.ranks, curve.probability, ".", color=ink, markersize=size, label="estimate")

    ranks = np.linspace(1, max(curve.ranks[-1], 2), 200)
    if families:
        _draw_families(ax, panel, ranks)
    else:
        _draw_paper_model(ax, panel.fits["paper"], ranks)
    if curve.objectives == 1:
        formula = (1 - 1 / key.nodes) ** ranks
        ax.plot(ranks, formula, "--", color=colour(3), linewidth=1.3, label="((n−1)/n)ʳ, unfitted")
    ax.set_title(f"{literal(key.graph_class, 20)}, n = {key.nodes}", fontsize=10, y=1)
    ax.set(xlabel=_RANK_LABELS[key.ranking], ylabel=f"$p(r)$: {key.statistic}")
    ax.set(xlim=(0, ranks[-1] * 1.02), ylim=(-0.02, _top(panel)))
    ax.locator_params(nbins=5)


def _draw_paper_model(ax: Axes, fit: Fitted, ranks: np.ndarray) -> None:
    ax.plot(ranks, fit.curve(ranks), color=colour(1), linewidth=1.5, label="β·((n−1)/n)ʳ")
    lines = (
        f"β = {fit.parameters['beta']:.3f}",
        f"R² = {_three_digits(fit.figures['r2'])}",
        f"RMSE = {fit.figures['rmse']:.4f}",
    )
    _corner_text(ax, "\n".join(lines), 0, "black")


def _draw_families(ax: Axes, panel: Panel, ranks: np.ndarray) -> None:
    for i, (name, fit) in enumerate(panel.fits.items()):
        ink = colour((1, 4, 0, 2, 6, 3, 5)[i % 7])
        label = FAMILIES[name].label
        ax.plot(ranks, fit.curve(ranks), _LINES[i % 5], color=ink, linewidth=1.3, label=label)
        _corner_text(ax, f"R² = {_three_digits(fit.figures['r2'])}", i, ink)


def _corner_text(ax: Axes, text: str, line: int, ink: str) -> None:
    ax.annotate(
        text, (1, 1), (-4, -4 - 11 * line), "axes fraction", "offset points",
        ha="right", va="top", fontsize=9, color=ink, in_layout=False,
        bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5},
    )  # fmt: skip


def _three_digits(value: float) -> str:
    return "undefined" if math.isnan(value) else f"{value:.3f}"
