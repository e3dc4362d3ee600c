"""From a graph with rules to the problem that solvers take, and back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import whole_number
from edgebias._errors import InputError
from edgebias._graph import Graph, changed, components, minimised, signs, unchecked_graph
from edgebias.fronts.problem.columns import read_rule, rule_columns, without_weights
from edgebias.fronts.problem.obstacles import (
    check_forbidden,
    check_required,
    check_room,
    over_limit,
)
from edgebias.fronts.trees import Summands, Trees


class DegreeLimit(NamedTuple):
    ends: np.ndarray  # for each edge of the reduced graph, its two nodes in the original
    room: np.ndarray  # for each node of the original, how many more edges it may take


class Restored(NamedTuple):
    """Trees of the original graph and their totals, best first, and which of the given ones."""

    trees: Trees
    vectors: np.ndarray
    kept: np.ndarray


@dataclass(frozen=True, eq=False)
class Problem:
    """`graph` is `original`, minimised, with forbidden edges deleted and required ones contracted.

    Its edge e is `edges[e]` in the original, whose trees also hold the `contracted` edges.
    `limit` is None if no tree can exceed it. `settings` go into run.json.
    """

    original: Graph
    graph: Graph
    edges: np.ndarray
    contracted: np.ndarray
    limit: DegreeLimit | None
    settings: Mapping[str, Any]

    @classmethod
    def of(
        cls, graph: Graph, require: Any = None, forbid: Any = None, max_degree: int | None = None
    ) -> Problem:
        if max_degree is not None:
            max_degree = whole_number("--max-degree", max_degree, 1)
        graph = without_weights(graph, rule_columns(require, forbid))
        required, forbidden = (
            read_rule(graph, "--require", require),
            read_rule(graph, "--forbid", forbid),
        )
        settings: dict[str, Any] = {
            "require": required.record,
            "forbid": forbidden.record,
            "max_degree": max_degree,
        }
        settings["maximize"] = list(graph.maximized) or None
        contracted = np.flatnonzero(required.marked)
        edges, reduced = np.arange(graph.edges, dtype=np.int32), minimised(graph)
        if required.marked.any() or forbidden.marked.any():
            check_required(graph, required.marked, forbidden.marked)
            check_forbidden(graph, forbidden.marked)
            group = components(graph.nodes, graph.ends[contracted])[1]
            edges = edges[~forbidden.marked & np.not_equal(*group[graph.ends].T)]
        limit = None
        if max_degree is not None:
            edges, limit = _limited(graph, min(max_degree, graph.nodes), contracted, edges)
        if not len(edges):  # the required edges are a tree, and solvers need two nodes
            edges, contracted = contracted[:1].astype(np.int32), contracted[1:]
        if len(edges) < graph.edges:
            nodes, group = components(graph.nodes, graph.ends[contracted])
            ends, weights = group[graph.ends[edges]], reduced.weights[edges]
            reduced = unchecked_graph(nodes, ends, weights, weight_names=graph.weight_names)
        return cls(graph, reduced, edges, contracted, limit, settings)

    def feasible_tree(
        self, costs: np.ndarray | None = None, deadline: float = math.inf
    ) -> np.ndarray | None:
        """A tree of `graph` within the limit, with edges of low `costs` where that is easy.

        Raises an error that names the cause if there is provably none, and returns None if that
        is not known by `deadline`, in `time.monotonic()`, or after a long search.
        """
        from edgebias.fronts.problem.degree import tree_within

        if costs is None:
            weights = self.graph.weights
            costs = (weights / np.where(weights.std(axis=0), weights.std(axis=0), 1)).sum(axis=1)
        limit = self.original.nodes if self.limit is None else self.settings["max_degree"]
        free = self.edges[np.argsort(costs, kind="stable")]
        tree = tree_within(self.original, limit, self.contracted, free, deadline)
        return None if tree is None else np.flatnonzero(np.isin(self.edges, tree)).astype(np.int32)

    def no_tree(self, proven: bool) -> InputError:
        """The error for a search that ends without any tree within the limit."""
        limit = self.settings["max_degree"]
        if proven:
            return over_limit(limit, "a complete search finds none")
        return InputError(
            f"No tree within --max-degree {limit} was found, and it is not known whether there is "
            "one. Raise the limit or add edges. Given the time, `front --method exact` decides it."
        )

    def restored(self, trees: Trees | np.ndarray, vectors: np.ndarray) -> Restored:
        """Take sorted trees of `graph` and their vectors to the original and the user's signs."""
        trees, kept = Trees.of(trees), np.arange(len(vectors))
        if len(self.edges) < self.original.edges:
            trees = trees.renumbered(self.edges, self.contracted)
        if len(self.contracted):
            vectors = self._summands.vectors(trees)
            if not self._summands.whole.all():
                kept = _undominated(vectors)
                trees, vectors = trees.take(kept), vectors[kept]
        return Restored(trees, vectors * signs(self.original) + 0.0, kept)

    def outward(self, points: np.ndarray) -> np.ndarray:
        """Vectors of `graph` as the user's totals, for a history or a reference without trees."""
        return self._shifted(points, 1) * signs(self.original) + 0.0

    def inward(self, targets: np.ndarray) -> np.ndarray:
        """The user's targets for `graph`: a tree reaches the one if it reaches the other."""
        points = self._shifted(targets * signs(self.original), -1)
        if not len(self.contracted):
            return points + 0.0
        rounding = 2 * np.spacing(np.maximum(np.abs(targets), np.abs(points)))
        return points + np.where(self._summands.whole, 0, rounding)

    def _shifted(self, points: np.ndarray, sign: int) -> np.ndarray:
        """Add or take away the contracted edges, in the units in which decimals are exact."""
        if not len(self.contracted):
            return points
        summands = self._summands
        offset, units = sign * summands.sums(self.contracted[None])[0], points * summands.scale
        exact = summands.whole & (np.rint(units) / summands.scale == points)
        return (np.where(exact, np.rint(units), units) + offset) / summands.scale

    @cached_property
    def _summands(self) -> Summands:
        """Of the original, but an edge that no tree holds has no say in the number of decimals."""
        graph, usable = minimised(self.original), np.append(self.edges, self.contracted)
        weights = np.zeros_like(graph.weights)
        weights[usable] = graph.weights[usable]
        return Summands.of(changed(graph, weights=weights))


def _limited(
    graph: Graph, limit: int, required: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, DegreeLimit | None]:
    """Drop the free edges at nodes that the required ones fill."""
    room = limit - np.bincount(graph.ends[required].ravel(), minlength=graph.nodes)
    free = free[(room[graph.ends[free]] > 0).all(axis=1)]
    check_room(graph, limit, room, np.append(required, free))
    ends = graph.ends[free]
    most = np.bincount(ends.ravel(), minlength=graph.nodes).clip(
        max=graph.nodes - 1 - len(required)
    )
    return free, None if (most <= room).all() else DegreeLimit(ends, room.astype(np.int32))


def _undominated(vectors: np.ndarray) -> np.ndarray:
    """Indices in sorted order. Rounding larger totals can make one of two close points dominate."""
    import moocore

    order = np.lexsort(vectors.T[::-1])
    return order[:1] if vectors.shape[1] == 1 else order[moocore.is_nondominated(vectors[order])]
