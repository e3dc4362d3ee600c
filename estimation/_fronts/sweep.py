"""The sweep of one graph: a minimum tree for each direction, computed once and on demand."""

from functools import cached_property

import numpy as np

from edgebias._errors import warn
from edgebias._graph import Graph
from edgebias._results import distinct_sorted
from edgebias._summands import Summands
from edgebias.estimation._fronts import bisection
from edgebias.estimation._fronts.grid import _tree_by_tree, checked_steps, shares_of
from edgebias.estimation._fronts.kruskal import minimum_trees
from edgebias.estimation._fronts.units import (
    balancing_factors,
    checked_scale,
    rescaled,
    rescaling_note,
)
from edgebias.estimation._ranks import SortedEdges


class Sweep:
    """Nothing is computed until it is asked for, and nothing twice.

    With `scale="auto"`, weights in unlike units are rescaled, with a note unless `quiet`.
    """

    def __init__(
        self,
        graph: Graph,
        steps: int | None = None,
        scale: str | None = "auto",
        *,
        quiet: bool = False,
    ) -> None:
        self.graph, self.edges = graph, SortedEdges(graph)
        self.steps, self.scale = checked_steps(steps, graph.objectives), checked_scale(scale)
        self._quiet = quiet

    @cached_property
    def factors(self) -> np.ndarray:
        """The power of two by which the sweep multiplies each weight."""
        graph = self.graph
        if self.scale == "none" or graph.objectives == 1:
            return np.ones(graph.objectives)
        factors = balancing_factors(graph, minimum_trees(graph, self.edges.orders))
        if (factors != 1).any() and not self._quiet:
            warn(rescaling_note(graph, factors))
        return factors

    @property
    def rescales(self) -> bool:
        return self.scale != "none" and bool((self.factors != 1).any())

    @property
    def trees(self) -> np.ndarray:
        """A tree for each of `vectors`."""
        return self._front[0]

    @property
    def vectors(self) -> np.ndarray:
        """The distinct points, sorted, in the graph's own units."""
        return self._front[1]

    @property
    def count(self) -> int:
        """The number of trees that `shares` counts."""
        return len(self.vectors) if self._spans is None else self._spans.count

    def shares(self) -> np.ndarray:
        """Each edge's share of the trees, if possible without building them."""
        if self._spans is None:
            return shares_of(self.graph, self.trees)[0]
        return self._spans.shares(self.graph.edges)

    @cached_property
    def _swept(self) -> SortedEdges:
        return SortedEdges(rescaled(self.graph, self.factors)) if self.rescales else self.edges

    @cached_property
    def _spans(self) -> bisection.Spans | None:
        if self.graph.objectives == 2 and bisection.can_bisect(self._swept, self.steps):
            return bisection.sweep(self._swept, self.steps)
        return None

    @cached_property
    def _front(self) -> tuple[np.ndarray, np.ndarray]:
        spans = self._spans
        trees = _tree_by_tree(self._swept, self.steps) if spans is None else spans.trees()
        return distinct_sorted(trees, Summands.of(self.graph).vectors(trees))
