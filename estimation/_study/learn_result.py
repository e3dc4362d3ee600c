"""The result of `learn`, and its calibration figure."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edgebias._checks import whole_number
from edgebias._errors import counted
from edgebias._output import (
    GREY,
    MOST_PANELS,
    Marked,
    axes_or_new,
    cell_text,
    colour,
    legend_below,
    line_style,
    literal,
    marker,
    panels,
    save_figure,
    with_fonts,
    write_csv,
    write_tables,
)
from edgebias._runs import Result, Run
from edgebias.estimation._models import EdgeFit

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from edgebias.estimation._models import EdgeModel

Row = dict[str, Any]
SCORES_TITLE = "Single held-out edges: the edge model beside the best curve of the rank"
SCORE_COLUMNS = {
    "class": ("class", ""),
    "nodes": ("n", "d"),
    "held_out": ("held out", ""),
    "r2": ("R²", ".3f"),
    "log_loss": ("log loss", ".3g"),
    "curve": ("best curve", ""),
    "curve_r2": ("its R²", ".3f"),
    "curve_log_loss": ("its log loss", ".3g"),
}
_SERIES = {"edge": ("edge model", "r2"), "curve": ("best curve of the rank", "curve_r2")}


@dataclass(frozen=True, eq=False, repr=False)
class Learning(Result):
    """An edge model, with its scores on held-out edges."""

    _fit: EdgeFit
    _scores: list[Row]
    _bins: list[Row]
    _run: Run

    @cached_property
    def model(self) -> EdgeModel:
        """The model of model.json, which has learnt from all the graphs."""
        from edgebias.estimation._models import as_edge_model

        return as_edge_model(self._fit)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The table of scores.csv: a row for each class and size."""
        import pandas as pd

        return pd.DataFrame(self._scores)

    @cached_property
    def calibration(self) -> pd.DataFrame:
        """The table of calibration.csv: mean predicted and true shares, in bins 0.1 wide."""
        import pandas as pd

        return pd.DataFrame(self._bins)

    def to_frame(self) -> pd.DataFrame:
        """Return `scores`."""
        return self.scores

    def summary(self) -> str:
        return (
            f"Fitted an edge model to {counted(self._fit.training['graphs'], 'graph')}. "
            f"On held-out edges its R² is {self._span('r2')}, "
            f"and that of the best curve of the rank is {self._span('curve_r2')}."
        )

    def plot(self, ax: Axes | None = None, *, row: int = 0) -> Axes:
        """Draw the calibration for one row of `scores`."""
        ax = axes_or_new(ax)
        self._draw_panel(ax, self._scores[whole_number("row", row, 0, len(self._scores) - 1)])
        ax.legend(frameon=False, loc="lower right", fontsize="small")
        return with_fonts(ax)

    def figure(self) -> Figure:
        """Return the calibration figure, with a panel for each class and size."""
        shown = self._scores[:MOST_PANELS]
        size = (3.2, 3.2) if len(shown) > 1 else (5.2, 4.8)
        figure, axes = panels(len(shown), 4, size)
        for ax, row in zip(axes, shown):
            self._draw_panel(ax, row)
        title = "Held-out edges, grouped by predicted share"
        if len(shown) < len(self._scores):
            title += f" (the first {len(shown)} of {len(self._scores)} sets)"
        figure.suptitle(title, fontsize=11)
        legend_below(figure)
        return figure

    def __edge_fit__(self) -> EdgeFit:
        """Return the fit, which lets the result stand for its model."""
        return self._fit

    def _span(self, name: str) -> str:
        known = [row[name] for row in self._scores if not math.isnan(row[name])]
        if not known:
            return "undefined"
        low, high = f"{min(known):.3f}", f"{max(known):.3f}"
        return low if low == high else f"{low} to {high}"

    def _draw_panel(self, ax: Axes, row: Row) -> None:
        ax.plot([0, 1], [0, 1], color=GREY, linewidth=0.8, label="perfect calibration")
        lines = []
        for i, (model, (label, score)) in enumerate(_SERIES.items()):
            wanted = row["class"], row["nodes"], model
            bins = [b for b in self._bins if (b["class"], b["nodes"], b["model"]) == wanted]
            x, y = ([b[name] for b in bins] for name in ("predicted", "share"))
            style = {"color": colour(i), "linestyle": line_style(i), "marker": marker(i)}
            ax.plot(x, y, markersize=4, linewidth=1.2, label=label, **style)
            lines.append(f"{model}: R² = {cell_text(row[score], '.3f')}")
        ax.text(0.04, 0.97, "\n".join(lines), va="top", fontsize=9, transform=ax.transAxes)
        ax.set_title(f"{literal(row['class'], 22)}, n = {row['nodes']}", fontsize=10)
        ax.set(xlabel="mean predicted share", ylabel="mean true share")
        ax.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))

    def _write(self, folder: Path) -> None:
        self._fit.save(folder / "model.json")
        write_csv(folder / "scores.csv", _columns(self._scores))
        write_csv(folder / "calibration.csv", _columns(self._bins))
        marked = _columns(list(map(_with_best_marked, self._scores)))
        write_tables(
            folder, "summary", marked, SCORE_COLUMNS, SCORES_TITLE, group_by=("class", "nodes")
        )

    def _draw(self, folder: Path) -> None:
        save_figure(self.figure(), folder / "calibration.png")


def _with_best_marked(row: Row) -> Row:
    """Set the higher of the two R² in bold."""
    return row | {
        "r2": Marked(row["r2"], best=row["r2"] >= row["curve_r2"]),
        "curve_r2": Marked(row["curve_r2"], best=row["curve_r2"] >= row["r2"]),
    }


def _columns(rows: list[Row]) -> dict[str, list[Any]]:
    return {name: [row[name] for row in rows] for name in rows[0]}
