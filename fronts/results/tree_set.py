"""Spanning trees with their vectors: what the front solvers and GSEMO both return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from edgebias._errors import InputError, counted
from edgebias._graph import Graph, weight_columns
from edgebias._output import PathLike, axes_or_new, total_texts, with_fonts, write_csv
from edgebias._runs import Result, Run
from edgebias.fronts.results.charts import plot_parallel, plot_points
from edgebias.fronts.results.front_file import StoredFront
from edgebias.fronts.results.guarantee import Guarantee
from edgebias.fronts.results.network import plot_shares, plot_tree, save_network
from edgebias.fronts.results.tree_files import checked_form, write_trees
from edgebias.fronts.trees import Trees

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes

    from edgebias.fronts.problem import Rules

_MOST_COMPARED = 20_000  # trees
_QUICK_COMPARISON = 2e9  # pairs of trees, times edges


@dataclass(frozen=True, eq=False, repr=False)
class TreeSet(Result):
    """A set of trees with their totals, as `front`, `solve`, `load_front` and `as_front` return.

    Attributes
    ----------
    graph : Graph
    vectors : array of shape (trees, objectives)
        The totals of each tree, from the best first total on.
    rules
        The `required` and `forbidden` edges, the nodes' limits `degrees`, and the `products`:
        the weights whose total is a product. It is None if a stored folder does not tell them.
        If required edges form rings, each tree holds them all, and has more than n - 1 edges.
    """

    graph: Graph
    differences: Trees
    vectors: np.ndarray
    _run: Run
    saved_as: str | None = field(default=None, kw_only=True)
    rules: Rules | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        trees = Trees.of(self.differences)  # rows of edges are taken too
        object.__setattr__(self, "differences", trees)
        if trees.size < self.graph.nodes - 1:
            raise ValueError("Each tree needs at least n - 1 edges.")
        if self.vectors.shape != (len(trees), self.graph.objectives):
            raise ValueError("Each tree needs one vector.")

    def __len__(self) -> int:
        return len(self.vectors)

    @property
    def guarantee(self) -> Guarantee:
        """What is proven about these trees."""
        return Guarantee.nothing(len(self))

    @property
    def exact(self) -> bool:
        """Whether these are proven to be all the Pareto-optimal points."""
        return self.guarantee.exact

    @property
    def products(self) -> tuple[str, ...]:
        """The weights whose totals are products."""
        if self.rules is None:
            return tuple(self._run.settings.get("product") or ())
        return self.rules.products

    @property
    def existing(self) -> np.ndarray | None:
        """For each edge, whether it is required. It is None if none is known to be."""
        if self.rules is None or not self.rules.required.any():
            return None
        return self.rules.required

    @cached_property
    def trees(self) -> np.ndarray:
        """A row of edge indices for each tree. On a large front, `tree(i)` needs less memory."""
        return self.differences.array()

    def tree(self, tree: int) -> np.ndarray:
        """Return the edge indices of one tree."""
        return self.differences[tree]

    def to_networkx(self, tree: int = 0) -> nx.Graph:
        """Return one tree as a NetworkX graph, with its labels, weights and other columns."""
        return self.graph.to_networkx(self.tree(tree))

    def to_frame(self) -> pd.DataFrame:
        """Return the table of front.csv: a row for each tree."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def shares(self) -> np.ndarray:
        """Return, for each edge, the fraction of the trees that contain it."""
        return self.differences.shares(self.graph.edges)

    def shared_edges(self, trees: ArrayLike | None = None) -> np.ndarray:
        """Return a matrix of the number of edges that any two trees share.

        Parameters
        ----------
        trees : sequence of int, optional
            The trees to compare. The default is all, up to 20,000.
        """
        chosen = self.differences if trees is None else self.differences.take(trees)
        if len(chosen) > _MOST_COMPARED:
            raise InputError(
                f"{len(chosen):,} trees make too large a matrix. Give shared_edges the numbers of "
                f"at most {_MOST_COMPARED:,} of them."
            )
        return chosen.shared()

    def in_common(self) -> str:
        """Say how many edges all the trees share, and how many any two do."""
        if len(self) == 1:
            return ""
        shares, edges = self.shares(), counted(self.differences.size, "edge")
        common = int((shares == 1).sum())
        count = {0: "none is", 1: "one is"}.get(common, f"{common:,} are")
        text = f"Of a tree's {edges}, {count} in every tree"
        varying = int(((shares > 0) & (shares < 1)).sum())
        if len(self) ** 2 * max(varying, 200) <= _QUICK_COMPARISON:
            least = self.shared_edges().min()
            pairs = f"any two trees share at least {least:,}" if least else "some two share none"
            text += f", and {pairs}"
        return text + "."

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the totals: a third weight as colour, and four or more as parallel coordinates."""
        ax = axes_or_new(ax)
        if self.graph.objectives <= 3:
            plot_points(ax, self.graph, self.vectors, self.products)
        else:
            plot_parallel(ax, self.graph, self.vectors, self.products)
        return with_fonts(ax)

    def plot_tree(self, tree: int = 0, ax: Axes | None = None) -> Axes:
        """Draw one tree over the faint candidate edges, at the coordinates or in a layout."""
        ax = plot_tree(self.graph, self.tree(tree), self.shares(), ax, existing=self.existing)
        ax.set_title(f"Tree {tree % len(self)}")
        return ax

    def plot_shares(self, ax: Axes | None = None) -> Axes:
        """Draw the graph with each edge the darker and wider, the more of the trees hold it."""
        ax = plot_shares(self.graph, self.shares(), ax, existing=self.existing)
        ax.set_title(f"The edges of {counted(len(self), 'tree')}")
        return ax

    def save(
        self, out: PathLike, *, force: bool = False, figures: bool = True, trees: str | None = None
    ) -> None:
        """Write the folder that the command writes, which `load_front` reads.

        Parameters
        ----------
        out : path
        force : bool
            Replace a different run in `out`.
        figures : bool
            Draw the figures too, each as PNG and PDF.
        trees : {"all", "changes", "none"}, optional
            Save every edge of every tree, each tree's differences from the one before, or no
            trees. The default is what the command was given, or else "all" unless that is huge.
        """
        result = replace(self, saved_as=checked_form(trees) or self.saved_as)
        Result.save(result, out, force=force, figures=figures)

    def _shown_table(self) -> pd.DataFrame:
        table, graph = self.to_frame(), self.graph
        for name, (heading, totals) in zip(
            graph.weight_names, weight_columns(graph, self.vectors).items()
        ):
            table[heading] = total_texts(totals, maximized=name in graph.maximized)
        return table

    def _columns(self) -> dict[str, np.ndarray]:
        totals = weight_columns(self.graph, self.vectors)
        return {"tree": np.arange(len(self)), **totals, **self._detail_columns()}

    def _detail_columns(self) -> Mapping[str, np.ndarray]:
        """Return the columns of front.csv that follow the totals."""
        return {}

    def _write(self, folder: Path) -> None:
        """Write front.csv and the trees. Subclasses call this last, as it may fill the disk."""
        write_csv(folder / "front.csv", self._columns())
        stored = StoredFront(
            self.graph,
            self.differences,
            self.vectors,
            details=self._detail_columns(),
            rules=self.rules,
            guarantee=self.guarantee,
        )
        write_trees(folder, stored, self.saved_as)

    def _draw(self, folder: Path) -> None:
        save_network(self.graph, self.differences, folder, self.existing)
