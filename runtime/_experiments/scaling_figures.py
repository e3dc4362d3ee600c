"""Runtimes against n, beside the paper's bounds."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edgebias._output import GREY, cell_text, colour, literal, marker, panels

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Series(NamedTuple):
    """One mutation on one graph, with its rows of the summary and the paper's bound, if any."""

    graph: str
    goal: str
    mutation: str
    rows: pd.DataFrame
    bound: str | None
    power: int | None  # the k of a bound n^k log n


def runtimes_figure(graphs: list[list[Series]]) -> Figure:
    legend = 0.19 * (len(graphs[0]) + 4)  # inches, below each panel
    figure, axes = panels(len(graphs), size=(5.0, 3.7 + legend))
    for ax, series in zip(axes, graphs):
        draw_runtimes(ax, series)
    return figure


def draw_runtimes(ax: Axes, series: list[Series]) -> None:
    for i, one in enumerate(series):
        _draw_series(ax, one, i)
    _explain(ax, series)
    graph, sizes = series[0].graph, series[0].rows["nodes"].tolist()
    ax.set(xscale="log", yscale="log", xlabel="nodes n", title=literal(graph, 40))
    ax.set_ylabel(f"iterations to {series[0].goal}")
    means = np.concatenate([one.rows["mean"] for one in series])
    if (means > 0).any():  # with few runs, a bar can reach down to zero
        ax.set_ylim(bottom=max(ax.get_ylim()[0], means[means > 0].min() / 2))
    ax.set_xticks(sizes, map(str, sizes))
    ax.set_xticks([], minor=True)
    ax.legend(frameon=False, fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.17))


def _draw_series(ax: Axes, series: Series, index: int) -> None:
    ink, known = colour(index), series.rows[series.rows["mean"] > 0]
    nodes, means = known["nodes"].to_numpy(float), known["mean"].to_numpy()
    spread = np.abs(known[["ci_low", "ci_high"]].to_numpy().T - means)
    ax.errorbar(
        nodes, means, np.nan_to_num(spread), fmt="none", color=ink, elinewidth=0.8, capsize=2
    )
    ax.plot(nodes, means, marker=marker(index), color=ink, markersize=4.5, label=_label(series))
    unfinished = series.rows["nodes"], series.rows["mean_at_least"]
    ax.plot(*unfinished, linestyle="", marker=marker(index), color=ink, fillstyle="none")
    if series.power is not None and len(known):
        shape = nodes**series.power * np.log(nodes)
        ax.plot(nodes, shape * means[-1] / shape[-1], "--", color=ink, linewidth=1)


def _label(series: Series) -> str:
    label, first = literal(series.mutation, 24), series.rows.iloc[0]
    exponent, margin = first["exponent_over_log"], first["exponent_margin"]
    if not math.isnan(exponent) and series.bound != "exponential":
        label += f": k = {exponent:.2f} ± {cell_text(margin, '.2g')}"
    return label if series.bound is None else f"{label}; paper: {series.bound}"


def _explain(ax: Axes, series: list[Series]) -> None:
    """Add legend entries for the kinds of mark that were drawn."""
    if any(one.rows["exponent_over_log"].notna().any() for one in series):
        ax.plot([], [], " ", label="k: fitted exponent of $n^k$ log n, with its 95% margin")
    if any(one.rows["std_error"].notna().any() for one in series):
        ax.plot([], [], "|", color=GREY, markersize=9, label="bars: 95% interval of the mean")
    if any(one.power for one in series):
        ax.plot([], [], "--", color=GREY, linewidth=1, label="slope of the paper's bound")
    if any(one.rows["mean_at_least"].notna().any() for one in series):
        label = "hollow: runs hit the cap, so the mean is higher"
        ax.plot([], [], "o", color=GREY, fillstyle="none", label=label)
