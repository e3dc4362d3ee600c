"""Spanning trees with their vectors: what the front solvers and GSEMO both return."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._graph import Graph, edge_columns, weight_columns
from edgebias._output import axes_or_new, colour, literal, write_csv, write_grouped_csv
from edgebias._runs import Result, Run
from edgebias._trees import Trees

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class TreeSet(Result):
    """A tree for each row of `vectors`, which are sorted from the best first weight on."""

    graph: Graph
    differences: Trees
    vectors: np.ndarray
    _run: Run
    saved_as: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        trees = vars(self)["differences"] = Trees.of(self.differences)
        expected = self.graph.nodes - 1, (len(trees), self.graph.objectives)
        if (trees.size, self.vectors.shape) != expected:
            raise ValueError("Each tree needs n - 1 edges and one vector.")

    @cached_property
    def trees(self) -> np.ndarray:
        """A row of edge indices for each tree. On a large front, `tree(i)` needs less memory."""
        return self.differences.array()

    def tree(self, tree: int) -> np.ndarray:
        """Return the edge indices of one tree."""
        return self.differences[tree]

    def __len__(self) -> int:
        return len(self.vectors)

    def to_networkx(self, tree: int = 0) -> nx.Graph:
        """Return one tree as a NetworkX graph, with the graph's labels and weights."""
        return self.graph.to_networkx(self.tree(tree))

    def to_frame(self) -> pd.DataFrame:
        """Return the table of front.csv: a row for each tree."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def shares(self) -> np.ndarray:
        """Return, for each edge, the fraction of the trees that contain it."""
        return self.differences.shares(self.graph.edges)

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
        groups: Any = (row[tree] for tree in self.differences)
        write_grouped_csv(folder / "trees.csv", "tree", edges, groups)


def distinct_sorted(trees: np.ndarray, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep the first tree of each vector, in the order of the vectors."""
    vectors, first = np.unique(vectors, axis=0, return_index=True)
    return np.sort(trees[first], axis=1), vectors
