"""Spanning trees with their vectors: what the front solvers and GSEMO both return."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from edgebias._graph import Graph, edge_columns, weight_columns
from edgebias._output import axes_or_new, colour, literal, write_csv, write_grouped_csv
from edgebias._runs import Result, Run

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class TreeSet(Result):
    """`trees` has a row of edge indices for each row of `vectors`, sorted by the first weight."""

    graph: Graph
    trees: np.ndarray
    vectors: np.ndarray
    _run: Run

    def __post_init__(self) -> None:
        expected = (len(self), self.graph.nodes - 1), (len(self), self.graph.objectives)
        if (self.trees.shape, self.vectors.shape) != expected:
            raise ValueError("Each tree needs n - 1 edges and one vector.")

    def __len__(self) -> int:
        return len(self.vectors)

    def to_networkx(self, tree: int = 0) -> nx.Graph:
        """Return one tree as a NetworkX graph, with the graph's labels and weights."""
        return self.graph.to_networkx(self.trees[tree])

    def to_frame(self) -> pd.DataFrame:
        """Return the table of front.csv: a row for each tree."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def shares(self) -> np.ndarray:
        """Return, for each edge, the fraction of the trees that contain it."""
        return np.bincount(self.trees.ravel(), minlength=self.graph.edges) / len(self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the vectors. A third objective is shown as colour, later ones not at all."""
        ax = axes_or_new(ax)
        names = [literal(name) for name in self.graph.weight_names]
        ax.set_xlabel(names[0])
        ax.locator_params("x", nbins=5)  # long numbers would run into each other
        size = float(np.clip(4000 / len(self), 4, 24))
        if self.graph.objectives == 1:
            ax.scatter(self.vectors[:, 0], np.zeros(len(self)), color=colour(0), label="found")
            ax.set_yticks([])
            return ax
        ax.set_ylabel(names[1])
        x, y = self.vectors.T[:2]
        if self.graph.objectives == 2:
            ax.scatter(x, y, s=size, color=colour(0), linewidths=0, label="found")
        else:
            dots = ax.scatter(x, y, c=self.vectors[:, 2], s=size, linewidths=0)
            ax.figure.colorbar(dots, ax=ax, label=names[2])
        return ax

    def _columns(self) -> dict[str, np.ndarray]:
        return {"tree": np.arange(len(self)), **weight_columns(self.graph, self.vectors)}

    def _write(self, folder: Path) -> None:
        write_csv(folder / "front.csv", self._columns())
        # Trees share most of their edges, so each edge is formatted once.
        used = self.shares() > 0
        edges, row = edge_columns(self.graph, used), used.cumsum(dtype=np.int32) - 1
        write_grouped_csv(folder / "trees.csv", "tree", edges, row[self.trees])


def distinct_sorted(trees: np.ndarray, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep the first tree of each vector, in the order of the vectors."""
    vectors, first = np.unique(vectors, axis=0, return_index=True)
    return np.sort(trees[first], axis=1), vectors
