"""The sweep of one graph: a minimum tree for each direction, computed once and on demand."""

from functools import cached_property

import numpy as np

from edgebias._errors import warn
from edgebias._graph import Graph
from edgebias._kernels import minimum_trees
from edgebias.fronts.ranks import SortedEdges
from edgebias.fronts.sweep.bisection import EdgeSpans, can_bisect, sweep_by_bisection
from edgebias.fronts.sweep.cells import tree_by_tree
from edgebias.fronts.sweep.directions import checked_steps
from edgebias.fronts.sweep.units import balancing_factors, checked_scale, rescaled, rescaling_note
from edgebias.fronts.trees import Summands, Trees, differences_of, vectors_of

# Up to here, plain runs of Kruskal's algorithm take milliseconds, and compile seconds sooner.
_TINY_EDGES, _TINY_STEPS = 200, 20_000


class Sweep:
    """The sweep of one minimised graph. Nothing is computed until it is asked for.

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
        factors = self._balancing_factors()
        if (factors != 1).any() and not self._quiet:
            warn(rescaling_note(graph, factors))
        return factors

    @property
    def rescales(self) -> bool:
        """Whether any weight is multiplied."""
        return self.scale != "none" and bool((self.factors != 1).any())

    @cached_property
    def summands(self) -> Summands:
        """The weights in the units in which they are summed."""
        return Summands.of(self.graph)

    @property
    def vectors(self) -> np.ndarray:
        """The distinct points, sorted, in the graph's own units."""
        return self._front[1]

    def compute(self) -> None:
        """Find the trees now, and not when they are first asked for."""
        _ = self._front

    @cached_property
    def differences(self) -> Trees:
        """A tree for each of `vectors`."""
        trees = self._front[0]
        return trees if isinstance(trees, Trees) else differences_of(trees, self.graph.edges)

    @cached_property
    def trees(self) -> np.ndarray:
        """The same trees as rows of edges."""
        trees = self._front[0]
        return trees.array() if isinstance(trees, Trees) else trees

    @property
    def count(self) -> int:
        """The number of trees that `shares` counts."""
        return len(self.vectors) if self._spans is None else self._spans.count

    def shares(self) -> np.ndarray:
        """Return each edge's share of the trees, if possible without building them."""
        if self._spans is not None:
            return self._spans.shares(self.graph.edges)
        counts = np.zeros(self.graph.edges)
        for rows in np.array_split(self.trees, 1 + self.trees.size // 2**22):
            counts += np.bincount(rows.ravel(), minlength=len(counts))
        return counts / self.count

    @property
    def complete(self) -> bool:
        """Whether the sweep ran to its end, as a plain one always does."""
        return True

    @property
    def has_tree(self) -> bool:
        """Whether any tree was found, as one always is without a degree limit."""
        return True

    def penalised_costs(self, direction: np.ndarray) -> np.ndarray:
        """Return each edge's weighted sum. Without a degree limit, no node has a penalty."""
        costs = np.zeros(self.graph.edges)
        for factor, weights in zip(direction, self.graph.weights.T):
            costs += factor * weights
        return costs

    def _balancing_factors(self) -> np.ndarray:
        """Measure the weights on the trees that are best in one of them each."""
        optima = minimum_trees(self.graph.nodes, self.graph.ends, self.edges.orders)
        return balancing_factors(self.graph, optima)

    @cached_property
    def _swept(self) -> SortedEdges:
        """The edges of the graph as it is swept."""
        return SortedEdges(rescaled(self.graph, self.factors)) if self.rescales else self.edges

    @cached_property
    def _spans(self) -> EdgeSpans | None:
        """The sweep by bisection, which takes two weights that rounding cannot shuffle."""
        if self.graph.objectives == 2 and can_bisect(self._swept, self.steps):
            return sweep_by_bisection(self._swept, self.steps)
        return None

    @cached_property
    def _front(self) -> tuple[Trees | np.ndarray, np.ndarray]:
        """The first tree of each point, in the form in which it was found, and the points."""
        tiny = self.graph.edges <= _TINY_EDGES and self.steps <= _TINY_STEPS
        if not tiny and self._spans is not None:
            trees = self._spans.trees()
            vectors, first = np.unique(self.summands.vectors(trees), axis=0, return_index=True)
            return trees.take(first), vectors
        rows = tree_by_tree(self._swept, self.steps)
        vectors, first = np.unique(vectors_of(rows, self.summands), axis=0, return_index=True)
        return rows[first].view(np.int32), vectors
