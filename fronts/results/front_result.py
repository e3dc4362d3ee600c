"""The result of `front`: its summary, its table of edges and its figure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from edgebias._errors import counted, excerpt
from edgebias._graph import attribute_columns, edge_columns
from edgebias._output import colour, panels, save_figure, write_csv
from edgebias._seeds import stream
from edgebias.fronts.exact import Proof
from edgebias.fronts.ranks import SortedEdges, ranks_of
from edgebias.fronts.results.guarantee import Guarantee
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
    trees : array of shape (points, n - 1)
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

    @property
    def guarantee(self) -> Guarantee:
        """What the method has proven about these trees."""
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
            proven = self._details["proven"], self._details.get("proven_to_next")
            proof = Proof(self.differences, self.vectors, *proven, self.complete, self.rounded)
            return proof.statement()
        if self.method == "grid":
            steps = counted(self._run.settings["steps"], "step")
            text = f"{points} from the weighted-sum sweep with {steps}."
        elif not self.complete:
            text = f"{points} that are extreme and supported: stopped early, so there may be more."
        else:
            text = (
                f"{points} that are extreme and supported{'' if self.rounded else ': all of them'}."
            )
        if self.rounded:
            text += (
                f" The totals of {' and '.join(map(excerpt, self.rounded))} need more digits than "
                "a float has, so they are rounded: points that differ only in those digits may be "
                "missing."
            )
        return text

    def edges_frame(self) -> pd.DataFrame:
        """Return the table of edges.csv: each edge's domination number, rank and share."""
        import pandas as pd

        return pd.DataFrame(self._edge_columns())

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the points. Those that an unfinished search has not proven get another colour."""
        ax = super().plot(ax)
        unproven = self.method == "exact" and not self.exact
        name = (
            "Unfinished" if not self.complete else "Rounded" if unproven else _TITLES[self.method]
        )
        title = f"{name}: {counted(len(self), 'point')}"
        if unproven:
            proven = self._details["proven"]
            title += f", {proven.sum():,} proven"
            if self.graph.objectives == 2:
                _mark_open_points(ax, self.vectors, proven, self._details["proven_to_next"])
        ax.set_title(title)
        return ax

    def _columns(self) -> dict[str, np.ndarray]:
        return super()._columns() | dict(self._details)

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
        super()._write(folder)

    def _draw(self, folder: Path) -> None:
        figure, (left, right) = panels(2)
        self.plot(left)
        _plot_shares(right, self._ranks["rank"], self.shares())
        save_figure(figure, folder / "front.png")
        super()._draw(folder)


def _mark_open_points(
    ax: Axes, vectors: np.ndarray, proven: np.ndarray, closed: np.ndarray
) -> None:
    """The open stretches lie beneath the proven points, and are wider, so that both show."""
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
    ax.locator_params("x", nbins=5, integer=True)
    ax.set(
        xlabel=f"rank of the edge{part}", ylabel="share of the trees", title="Edges in the front"
    )
