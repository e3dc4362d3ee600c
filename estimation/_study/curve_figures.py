"""Figure 3 and its relatives."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from edgebias._output import GREY, colour, legend_below, legend_rows, line_style, literal, panels
from edgebias.estimation._models import Curve, Fitted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DOTS, _MOST_COLUMNS = 4000, 6
_RANK_LABELS = {"order": "rank $r$", "count": "domination number $r$", "level": "level $r$"}
_VISIBLE_BAND = 0.08  # of the highest estimate; a narrower band is lost among the dots
_FAMILY_COLOURS = (1, 4, 0, 2, 6, 3, 7, 8, 9, 10, 5)


@dataclass(frozen=True)
class Panel:
    """What one panel shows. `curve` is the first part of one that goes on to `last_rank`.

    `one_of_several` says that the study has other rankings or statistics to tell this one from.
    """

    curve: Curve
    fits: dict[str, Fitted]
    last_rank: int
    one_of_several: bool

    @classmethod
    def of(cls, curve: Curve, fits: dict[str, Fitted], *, one_of_several: bool) -> Panel:
        count = ranks_drawn(curve)
        shown = slice(0, count, math.ceil(count / _MOST_DOTS))
        arrays = ("ranks", "probability", "std_error", "instances")
        part = replace(curve, **{name: getattr(curve, name)[shown] for name in arrays})
        return cls(part, fits, int(curve.ranks[-1]), one_of_several)


def ranks_drawn(curve: Curve) -> int:
    """Count the first ranks, which hold 99.7% of the probability, with a margin."""
    mass = curve.probability.cumsum()
    last = 1.15 * curve.ranks[np.searchsorted(mass, 0.997 * mass[-1])] + 1
    return int(np.searchsorted(curve.ranks, last, side="right"))


def panel_figure(shown: list[Panel], families: bool, of: int = 0) -> Figure:
    """Draw the panels, in a grid if they allow it.

    `of` is the number of panels that there would be, had none been left out.
    """
    shown, columns = _arranged(shown)
    statistics = {panel.curve.key.statistic for panel in shown}
    figure, axes = panels(
        len(shown), columns, (3.2, 2.8) if len(shown) > 2 else (5.2, 4.0), layout=None
    )
    top = max(_top(panel) for panel in shown)
    for i, (ax, panel) in enumerate(zip(axes, shown)):
        draw_panel(ax, panel, families)
        ax.set_ylim(-0.02 * top, top)
        if len(statistics) > 1:  # the titles name them
            ax.set_ylabel("$p(r)$")
        if i % columns:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
    legend_below(figure)
    _set_margins(figure, shown, columns)
    if of > len(shown):
        note = f"The first {len(shown)} of {of} curves"
        figure.text(0.995, 0.003, note, ha="right", va="bottom", fontsize=9)
    return figure


def _arranged(shown: list[Panel]) -> tuple[list[Panel], int]:
    """Order the panels, and count the columns: one for each reading, or else for each class."""
    keys = [panel.curve.key for panel in shown]
    readings = {(key.ranking, key.statistic) for key in keys}
    classes, sizes = {key.graph_class for key in keys}, {key.nodes for key in keys}
    if 1 < len(readings) <= _MOST_COLUMNS:
        return shown, len(readings)
    if len(shown) == len(classes) * len(sizes) and 1 < len(classes) <= _MOST_COLUMNS:
        return sorted(shown, key=lambda panel: panel.curve.key.nodes), len(classes)
    return shown, min(4, len(shown))


def _set_margins(figure: Figure, shown: list[Panel], columns: int) -> None:
    """Set fixed margins. All panels are alike, and an automatic layout takes twice as long."""
    width, height = figure.get_size_inches()
    legend = 0.25 * legend_rows(figure)
    title = 0.47 if shown[0].one_of_several else 0.3
    between = 0.65 + title
    figure.subplots_adjust(
        left=0.72 / width,
        right=1 - 0.22 / width,
        bottom=(0.62 + legend) / height,
        top=1 - title / height,
        wspace=0.3 * columns / width,
        hspace=between / (height / math.ceil(len(shown) / columns) - between),
    )


def _top(panel: Panel) -> float:
    model = panel.fits["paper"].curve(panel.curve.ranks[:1])
    return 1.05 * max(panel.curve.probability.max(), float(model[0]), 0.1)


def draw_panel(ax: Axes, panel: Panel, families: bool) -> None:
    curve, key = panel.curve, panel.curve.key
    ink = GREY if families else colour(0)
    low, high = curve.band()
    widths = (high - low)[np.isfinite(low)]
    if len(widths) and np.quantile(widths, 0.75) > _VISIBLE_BAND * curve.probability.max():
        ax.fill_between(
            curve.ranks, low, high, color=ink, alpha=0.25, linewidth=0, label="95% interval"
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
    title = f"{literal(key.graph_class, 20)}, n = {key.nodes}"
    if curve.max_degree is not None:
        title += f", degree ≤ {literal(str(curve.max_degree), 10)}"
    if panel.one_of_several:
        title += f"\n{key.statistic}, ranked by {literal(key.ranking, 14)}"
    ax.set_title(title, fontsize=10, y=1)
    ax.set(xlabel=_rank_label(panel), ylabel=f"$p(r)$: {key.statistic}")
    ax.set(xlim=(0, ranks[-1] * 1.02), ylim=(-0.02, _top(panel)))
    ax.locator_params(nbins=5)


def _rank_label(panel: Panel) -> str:
    ranking, last = panel.curve.key.ranking, panel.curve.ranks[-1]
    label = _RANK_LABELS.get(ranking, f"rank r by {literal(ranking, 14)}")
    if last < panel.last_rank:
        label += f" (first {last:,} of {panel.last_rank:,})"
    return label


def _draw_paper_model(ax: Axes, fit: Fitted, ranks: np.ndarray) -> None:
    ax.plot(ranks, fit.curve(ranks), color=colour(1), linewidth=1.5, label="β·((n−1)/n)ʳ")
    lines = (
        f"β = {fit.parameters['beta']:.3f}",
        "over all ranks:",
        f"R² = {_three_digits(fit.figures['r2'])}",
        f"RMSE = {fit.figures['rmse']:.4f}",
    )
    _corner_text(ax, "\n".join(lines))


def _draw_families(ax: Axes, panel: Panel, ranks: np.ndarray) -> None:
    lines = []
    for i, (name, fit) in enumerate(panel.fits.items()):
        style = {"color": colour(_FAMILY_COLOURS[i % 11]), "linestyle": line_style(i)}
        ax.plot(ranks, fit.curve(ranks), linewidth=1.3, label=literal(fit.kind.label, 24), **style)
        lines.append(f"{literal(name, 16)}  {_three_digits(fit.figures['r2'])}")
    _corner_text(ax, "\n".join(["R² over all ranks", *lines]), size=8)


def _corner_text(ax: Axes, text: str, size: int = 9) -> None:
    ax.annotate(
        text,
        xy=(1, 1),
        xycoords="axes fraction",
        xytext=(-2, -2),
        textcoords="offset points",
        ha="right",
        va="top",
        fontsize=size,
        zorder=1.9,
        in_layout=False,
        bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5},
    )


def _three_digits(value: float) -> str:
    return "undefined" if math.isnan(value) else f"{value:.3f}"
