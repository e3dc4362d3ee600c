"""From a graph with rules to the problem that solvers take, and back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import InputError
from edgebias._formats import load_graph
from edgebias._graph import Graph, changed, components, minimised, signs, unchecked_graph
from edgebias.fronts.problem.chances import (
    SMALLEST_PRODUCT,
    chance_costs,
    costs_that_tie,
    logarithms,
    products,
)
from edgebias.fronts.problem.edge_rules import rule_columns
from edgebias.fronts.problem.obstacles import (
    check_forbidden,
    check_room,
    limit_name,
    over_limit,
)
from edgebias.fronts.problem.rules import Rules, read_rules, rules_record
from edgebias.fronts.trees import FoundTrees, Summands, Trees, rounded_weights, undominated


class DegreeLimit(NamedTuple):
    """A degree limit as solvers take it. It binds the original nodes, not the contracted ones."""

    ends: np.ndarray  # for each edge of the reduced graph, its two nodes in the original
    room: np.ndarray  # for each node of the original, how many more edges it may take


@dataclass(frozen=True, eq=False)
class Problem:
    """A user's graph and rules, as a plain graph whose sums are minimised.

    `graph` is `original` with forbidden edges deleted, required ones contracted, maximised weights
    negated, and −log in place of chances. Its edge e is `edges[e]` in the original, whose trees
    also hold the `contracted` edges. If those form rings, such a "tree" has more than n − 1 edges.
    `limit` is None if no tree can exceed it. `settings` go into run.json.
    `is_for_proof` tells that the problem comes from `for_proof`.
    """

    original: Graph
    graph: Graph
    edges: np.ndarray
    contracted: np.ndarray
    limit: DegreeLimit | None
    rules: Rules
    settings: Mapping[str, Any]
    is_for_proof: bool = False

    @classmethod
    def of(
        cls,
        graph: Graph,
        require: Any = None,
        forbid: Any = None,
        max_degree: Any = None,
        product: Any = None,
    ) -> Problem:
        """Apply rules that are given as the arguments of `front` and `solve`."""
        return cls.under(*read_rules(graph, require, forbid, max_degree, product))

    @classmethod
    def under(
        cls, graph: Graph, rules: Rules, settings: Mapping[str, Any] | None = None
    ) -> Problem:
        """Apply rules that have been read, to a graph that maximises the `rules.products`."""
        contracted = np.flatnonzero(rules.required)
        edges = np.arange(graph.edges, dtype=np.int32)
        if rules.required.any() or rules.forbidden.any():
            check_forbidden(graph, rules.required, rules.forbidden)
            group = components(graph.nodes, graph.ends[contracted])[1]
            u, v = group[graph.ends].T
            edges = edges[~rules.forbidden & (u != v)]
        limit = None
        if rules.degrees is not None:
            edges, limit = _limited(graph, rules.degrees, contracted, edges)

        reduced = _additive(graph, rules)
        if len(edges):
            nodes, ends = graph.nodes, graph.ends
            if len(edges) < graph.edges:
                nodes, group = components(graph.nodes, graph.ends[contracted])
                ends = group[graph.ends[edges]]
        else:  # the required edges join all nodes, and solvers need two nodes and an edge
            edges, contracted = contracted[:1].astype(np.int32), contracted[1:]
            nodes, ends = 2, np.array([[0, 1]])
        if len(edges) < graph.edges:
            weights = reduced.weights[edges]
            reduced = unchecked_graph(nodes, ends, weights, weight_names=graph.weight_names)
        settings = settings or rules_record(graph, rules)
        return cls(graph, reduced, edges, contracted, limit, rules, settings)

    def for_proof(self) -> Problem:
        """Return the problem for the exact search, in which equal products tie exactly.

        Its logarithms are a few digits coarser than `inward` and `outward` allow for.
        """
        if not self.rules.products:
            return self
        weights = self.graph.weights.copy()
        for i in np.flatnonzero(self.is_product):
            costs = costs_that_tie(self.original.weights[self.edges, i], self.graph.nodes)
            if costs is not None:
                weights[:, i] = costs
        return replace(self, graph=changed(self.graph, weights=weights), is_for_proof=True)

    def feasible_tree(
        self, costs: np.ndarray | None = None, deadline: float = math.inf
    ) -> np.ndarray | None:
        """Find a tree of `graph` within the limit, with edges of low `costs` where that is easy.

        Raises an error that names the cause if there is provably none, and returns None if that
        is not known by `deadline`, in `now()`, or after a long search.
        """
        from edgebias.fronts.problem.within_limit import tree_within

        if costs is None:
            spreads = self.graph.weights.std(axis=0)
            costs = (self.graph.weights / np.where(spreads, spreads, 1)).sum(axis=1)
        if self.graph.edges == 1:
            return np.zeros(1, np.int32)
        degrees = self.rules.degrees
        if self.limit is None or degrees is None:
            degrees = np.full(self.original.nodes, self.original.edges)
        free = self.edges[np.argsort(costs, kind="stable")]
        tree = tree_within(self.original, degrees, self.contracted, free, deadline)
        return None if tree is None else np.flatnonzero(np.isin(self.edges, tree)).astype(np.int32)

    def no_tree(self, proven: bool) -> InputError:
        """Return the error for a search that ends without any tree within the limit."""
        degrees = self.rules.degrees
        assert degrees is not None, "Without a limit, a connected graph has a tree."
        if proven:
            return over_limit(degrees, "a complete search finds none")
        return InputError(
            f"No tree within {limit_name(degrees)} was found, and it is not known whether there is "
            "one. Raise the limit or add edges. Given the time, `front --method exact` decides it."
        )

    def restore(self, found: FoundTrees) -> FoundTrees:
        """Take sorted trees of `graph` and their vectors to the original and the user's totals."""
        trees = found.trees
        if len(self.edges) < self.original.edges:
            trees = trees.renumbered(self.edges, self.contracted)
        if not len(self.contracted) and not self.rules.products:
            return replace(found, trees=trees, vectors=found.vectors * signs(self.original) + 0.0)
        totals = self.totals(trees)
        # Rounding these totals can make one of two close points equal or dominate the other.
        kept = undominated(totals * signs(self.original))
        # Outside a proof, equal products may have unequal sums, and merging those loses nothing.
        merged = len(kept) < len(trees) and (self.is_for_proof or not self.rules.products)
        rounded = found.rounded or rounded_weights(self.original, self._summands, totals, merged)
        return replace(found, trees=trees, vectors=totals, rounded=rounded).take(kept)

    def totals(self, trees: Trees) -> np.ndarray:
        """Return the user's totals for trees of the original graph that keep the rules."""
        totals = self._summands.vectors(trees) * signs(self.original) + 0.0
        for i in np.flatnonzero(self.is_product):
            name = self.original.weight_names[i]
            totals[:, i] = products(trees, self.original.weights[:, i], name)
        return totals

    def outward(self, points: np.ndarray) -> np.ndarray:
        """Turn vectors of `graph` into the user's totals, where their trees are not at hand."""
        sums = self._shifted(points, 1)
        totals = sums * signs(self.original) + 0.0
        totals[..., self.is_product] = np.exp(-sums[..., self.is_product])
        return totals

    def inward(self, targets: np.ndarray) -> np.ndarray:
        """Turn the user's totals into vectors of `graph`. A tree that reaches one reaches both."""
        sums = targets * signs(self.original)
        chances = targets[..., self.is_product].clip(SMALLEST_PRODUCT, 1 / SMALLEST_PRODUCT)
        sums[..., self.is_product] = -logarithms(chances)
        points = self._shifted(sums, -1) + 0.0
        rounding = 2 * np.spacing(np.maximum(np.abs(sums), np.abs(points)))
        if len(self.contracted):
            points += np.where(self._summands.whole, 0, rounding)
        # Each chance of a tree was rounded to a float, and so was its logarithm.
        tree_edges = self.graph.nodes + len(self.contracted)
        points += np.where(self.is_product, 2 * rounding + tree_edges * np.finfo(float).eps, 0)
        return points

    @cached_property
    def is_product(self) -> np.ndarray:
        """For each weight, whether its total is a product."""
        return np.array([name in self.rules.products for name in self.original.weight_names])

    def _shifted(self, points: np.ndarray, sign: int) -> np.ndarray:
        """Add or take away the contracted edges, in the units in which decimals are exact."""
        if not len(self.contracted):
            return points
        summands = self._summands
        offset = sign * summands.sums(self.contracted[None])[0]
        units = points * summands.scale
        exact = summands.whole & (np.rint(units) / summands.scale == points)
        return (np.where(exact, np.rint(units), units) + offset) / summands.scale

    @cached_property
    def _summands(self) -> Summands:
        """The original's weights. An edge that no tree holds has no say in their decimals."""
        graph = _additive(self.original, self.rules)
        usable = np.append(self.edges, self.contracted)
        weights = np.zeros_like(graph.weights)
        weights[usable] = graph.weights[usable]
        # The largest sum is judged from the number of nodes, and rings make a tree longer.
        nodes = self.graph.nodes + len(self.contracted)
        return Summands.of(unchecked_graph(nodes, graph.ends, weights))


def load_problem(
    source: Any,
    read_options: Mapping[str, Any] | None,
    *,
    require: Any = None,
    forbid: Any = None,
    max_degree: Any = None,
    product: Any = None,
) -> Problem:
    """Read a graph in the light of its rules, and apply them."""
    graph = load_graph(source, read_options, rule_columns(require, forbid), product)
    return Problem.of(graph, require, forbid, max_degree, product)


def _additive(graph: Graph, rules: Rules) -> Graph:
    """Return the graph with weights whose sums are minimised."""
    plain = minimised(graph)
    if not rules.products:
        return plain
    weights = plain.weights.copy()
    for name in rules.products:
        weights[:, graph.weight_names.index(name)] = chance_costs(graph, name, rules.forbidden)
    return changed(plain, weights=weights)


def _limited(
    graph: Graph, degrees: np.ndarray, required: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, DegreeLimit | None]:
    """Drop the free edges at nodes that the required ones fill, and see if the limit can bind."""
    room = degrees - np.bincount(graph.ends[required].ravel(), minlength=graph.nodes)
    free = free[(room[graph.ends[free]] > 0).all(axis=1)]
    to_choose = components(graph.nodes, graph.ends[required])[0] - 1
    ends = graph.ends[free]
    most = np.bincount(ends.ravel(), minlength=graph.nodes).clip(max=to_choose)
    check_room(graph, degrees, room, np.append(required, free))
    if (most <= room).all():
        return free, None
    return free, DegreeLimit(ends, room.clip(max=graph.nodes).astype(np.int32))
