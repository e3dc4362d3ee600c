"""The result of `front`: its summary, its table of edges and its figure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from edgebias._errors import InputError, counted, excerpt
from edgebias._graph import attribute_columns, edge_columns
from edgebias._output import colour, panels, save_figure, write_csv
from edgebias._seeds import stream
from edgebias.fronts.ranks import SortedEdges, ranks_of
from edgebias.fronts.results.guarantee import Guarantee, percent_at_most
from edgebias.fronts.results.tree_set import TreeSet

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_TITLES = {"grid": "The sweep's front", "supported": "Supported front", "exact": "Exact front"}


@dataclass(frozen=True, eq=False, repr=False)
class Front(TreeSet):
    """The result of `front`.

    Attributes
    ----------
    graph : Graph
    trees : array with a row for each point
        The edge indices of one tree for each point. It is built on first use; on a large front,
        `tree(i)` needs far less memory.
    vectors : array of shape (points, objectives)
        The totals of each tree, from the best first total on.
    method : str
    complete : bool
        Whether the method ran to its end. A time limit or Ctrl-C leaves this False.
    rounded : tuple of str
        The weights whose totals need more digits than a float has. It is usually empty.
    """

    method: str
    complete: bool
    rounded: tuple[str, ...]
    _details: Mapping[str, np.ndarray]
    _edges: SortedEdges
    _bounds: Mapping[str, np.ndarray] | None = field(default=None, kw_only=True)
    _ended_in_sweep: bool = field(default=False, kw_only=True)  # an exact search, by its limit

    @property
    def guarantee(self) -> Guarantee:
        """What the method has proven about these trees."""
        is_plain_sweep = self.method == "grid" and self._bounds is None
        if is_plain_sweep and self.graph.objectives == 1 and not self.rounded:
            return Guarantee.whole(1)
        return Guarantee.of_method(
            self.method,
            len(self),
            complete=self.complete,
            rounded=self.rounded,
            details=self._details,
        )

    def summary(self) -> str:
        points = counted(len(self), "point")
        if self.method == "exact":
            return self._exact_summary(points)
        if self.method == "grid":
            parts = self._sweep_summary(points)
        elif not self.complete:
            parts = [
                f"{points} that are extreme and supported: stopped early, so there may be more."
            ]
        elif self.rounded:
            parts = [f"{points} that are extreme and supported."]
        else:
            parts = [f"{points} that are extreme and supported: all of them."]
        if self.rounded:
            parts.append(
                f"The totals of {self._rounded_names()} need more digits than a float has, so "
                "they are rounded: points that differ only in those digits may be missing."
            )
        return " ".join(parts)

    def _exact_summary(self, points: str) -> str:
        if self.exact:
            return f"{points}: the exact Pareto front."
        parts = [f"{points}, NOT PROVEN to be the whole front."]
        if self._ended_in_sweep:
            parts.append(
                "The time limit cut the search short during its first sweep, so --method sweep "
                "may find better trees than these. Raise --time-limit."
            )
        elif not self.complete:
            parts.append("The search was stopped early.")
        if self.rounded:
            parts.append(
                f"The totals of {self._rounded_names()} need more digits than a float has, so the "
                "result is rounded: points that differ only in those digits may be missing or "
                "dominated."
            )
        proven = int(self.guarantee.optimal.sum())
        verb = "is" if proven == 1 else "are"
        columns = "column proven"
        if "proven_to_next" in self._details:
            columns = "columns proven and proven_to_next"
        parts.append(f"{proven:,} {verb} proven Pareto-optimal; see the {columns}.")
        return " ".join(parts)

    def _sweep_summary(self, points: str) -> list[str]:
        sweep = f"the weighted-sum sweep with {counted(self._run.settings['steps'], 'step')}"
        if self._bounds is None:
            return [f"{points} from {sweep}."]
        parts = [f"{points} within the degree limit, from {sweep}."]
        if not self.complete:
            parts.append("It was stopped early.")
        return [*parts, _gaps_text(self._bounds["gap"])]

    def _rounded_names(self) -> str:
        return " and ".join(map(excerpt, self.rounded))

    def bounds_frame(self) -> pd.DataFrame:
        """Return the table of bounds.csv: for each direction, the best tree and a lower bound.

        A direction is skipped if those on both sides of it gave the same totals. `factor_NAME` is
        negative for a maximised weight, and multiplies the logarithm of a product. `gap` is
        (cost - bound) / cost and at most 1, where negative terms count as positive in the divisor.
        At 0, the tree is proven best: exactly for integer weights, and to ten digits for others.
        """
        import pandas as pd

        if self._bounds is None:
            raise InputError("Only a sweep under a degree limit has bounds.")
        return pd.DataFrame(self._bounds)

    def edges_frame(self) -> pd.DataFrame:
        """Return the table of edges.csv: each edge's domination number, rank and share."""
        import pandas as pd

        return pd.DataFrame(self._edge_columns())

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the points. Those that an unfinished search has not proven get another colour."""
        ax = super().plot(ax)
        unproven = self.method == "exact" and not self.exact
        if not self.complete:
            name = "Unfinished"
        elif unproven:
            name = "Rounded"
        else:
            name = _TITLES[self.method]
        title = f"{name}: {counted(len(self), 'point')}"
        if unproven:
            proven = self.guarantee.optimal
            title += f", {proven.sum():,} proven"
            if self.graph.objectives == 2:
                _mark_open_points(ax, self.vectors, proven, self.guarantee.closed)
        ax.set_title(title)
        return ax

    def _detail_columns(self) -> Mapping[str, np.ndarray]:
        return self.guarantee.marked(self._details)

    @cached_property
    def _ranks(self) -> dict[str, np.ndarray]:
        rng = stream(self._run.settings["seed"], "ranks")
        number, rank = ranks_of(self._edges, ["count", "order"], rng)
        return {"domination_number": number.astype(np.int64), "rank": rank.astype(np.int64)}

    def _edge_columns(self) -> dict[str, np.ndarray]:
        shares = {"share": self.shares()}
        return edge_columns(self.graph) | self._ranks | shares | attribute_columns(self.graph)

    def _write(self, folder: Path) -> None:
        write_csv(folder / "edges.csv", self._edge_columns())
        if self._bounds is not None:
            write_csv(folder / "bounds.csv", self._bounds)
        super()._write(folder)

    def _draw(self, folder: Path) -> None:
        figure, (left, right) = panels(2)
        self.plot(left)
        _plot_shares(right, self._ranks["rank"], self.shares())
        save_figure(figure, folder / "front.png")
        super()._draw(folder)


def _gaps_text(gaps: np.ndarray) -> str:
    """Say how near the trees of a sweep under a degree limit are to the bounds."""
    median, worst = float(np.median(gaps)), float(gaps.max())
    if worst == 0:
        return "For each mix of the weights that was tried, the best tree found is proven optimal."
    if worst == 1:  # the bound is further off than the cost is large
        return "The bounds in bounds.csv leave open how far these trees are from optimal."
    if len(gaps) == 1:
        return f"The best tree found is within {percent_at_most(worst)} of optimal; see bounds.csv."
    nearness = "proven best" if median == 0 else f"within {percent_at_most(median)} of optimal"
    return (
        f"For half of the mixes of the weights, the best tree found is {nearness}. For the "
        f"others it is within {percent_at_most(worst)} of optimal; see bounds.csv."
    )


def _mark_open_points(
    ax: Axes, vectors: np.ndarray, proven: np.ndarray, closed: np.ndarray
) -> None:
    """Mark the open stretches with wider dots beneath the proven points, so that both show."""
    dots = ax.collections[-1]
    dots.set(offsets=vectors[proven], label="proven Pareto-optimal", zorder=3)
    size = 4 * dots.get_sizes()[0]  # type: ignore[attr-defined]
    x, y = vectors[~(proven & closed)].T
    ax.scatter(
        x, y, s=size, color=colour(1), linewidths=0, zorder=2, label="open: points may be missing"
    )
    ax.legend(
        frameon=False, loc="best" if len(vectors) < 20_000 else "upper right", markerscale=1.5
    )


def _plot_shares(ax: Axes, rank: np.ndarray, share: np.ndarray) -> None:
    shown = rank <= 1.2 * rank[share > 0].max()
    size = float(np.clip(20_000 / shown.sum(), 1, 8))
    ax.scatter(rank[shown], share[shown], s=size, color=colour(0), alpha=0.6, linewidths=0)
    part = "" if shown.all() else f" (the first {shown.sum():,} of {len(rank):,})"
    ax.locator_params("x", integer=True)
    ax.set(
        xlabel=f"rank of the edge{part}", ylabel="share of the trees", title="Edges in the front"
    )
