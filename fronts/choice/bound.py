"""How good a total can be within limits, over all the trees of a graph and not only the saved ones.

Three arguments are tried, each only if those before leave a doubt: what the front's own method has
proven, the best tree without any limits, and the Lagrangian relaxation of the limits.

Totals are the user's, times a side: AT_MOST (1) for one that is to be low, and AT_LEAST (-1) for
one that is to be high. So less is always better, and a bound is a lower bound.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgebias._graph import minimised, signs
from edgebias.fronts.choice.limits import AT_LEAST, AT_MOST, Limit
from edgebias.fronts.problem import Problem
from edgebias.fronts.results import TreeSet
from edgebias.fronts.trees import Summands, Trees

_ROUNDING = 8 * float(np.finfo(float).eps)  # of the few operations that convert a total


def best_possible(front: TreeSet, goal: Limit, limits: Sequence[Limit]) -> float | None:
    """Bound the total of the goal's weight, on its side, for all the trees within `limits`.

    The work ends as soon as the bound reaches the goal's value. The result is in the user's units,
    or None if the front lacks its rules and its guarantee does not settle the matter.
    """
    target = goal.side * goal.value
    bound = _guaranteed(front, goal, limits)
    if bound < target:
        if front.rules is None:
            return None
        problem = Problem.under(front.graph, front.rules)
        bound = max(bound, _unlimited(problem, goal))
        if bound < target and (limits or problem.limit is not None):
            bound = max(bound, _relaxed(problem, front.differences, goal, limits))
    return goal.side * bound + 0.0


def is_impossible(front: TreeSet, limits: Sequence[Limit]) -> bool:
    """Whether it is proven that no tree at all is within the limits."""
    for i, limit in enumerate(limits):
        others = [*limits[:i], *limits[i + 1 :]]
        beyond = math.nextafter(limit.value, limit.side * math.inf)
        bound = best_possible(front, limit._replace(value=beyond), others)
        if bound is not None and limit.side * bound > limit.side * limit.value:
            return True
    return False


def _guaranteed(front: TreeSet, goal: Limit, limits: Sequence[Limit]) -> float:
    """Return the bound that follows from the points that are proven to be on the front."""
    graph, guarantee = front.graph, front.guarantee
    if guarantee.rounded or goal.asks_for_worse(graph):
        return -math.inf
    # A tree is no better than a Pareto-optimal one that keeps the same ceilings. A limit that asks
    # for a worse total has no such tree, and leaving it out can only lower the bound.
    ceilings = np.full(graph.objectives, np.inf)
    for limit in limits:
        if limit.weight != goal.weight and not limit.asks_for_worse(graph):
            ceilings[limit.weight] = min(ceilings[limit.weight], limit.side * limit.value)
    losses = front.vectors * signs(graph)
    totals = losses[:, goal.weight]
    if guarantee.exact:
        return float(totals[(losses <= ceilings).all(axis=1)].min(initial=np.inf))

    # A better tree within the ceilings would dominate a point that is at or above them all.
    above = np.delete(losses >= ceilings, goal.weight, axis=1).all(axis=1)
    bound = totals[guarantee.optimal & above].max(initial=-np.inf)
    if graph.objectives == 2:
        # Where a stretch is closed, no tree lies below the corner between its two points.
        corners = np.column_stack([np.append(losses[1:, 0], np.inf), losses[:, 1]])
        other = corners[:, 1 - goal.weight]
        covers = guarantee.closed & ((ceilings[1 - goal.weight] < other) | (other == np.inf))
        bound = max(bound, corners[covers, goal.weight].max(initial=-np.inf))
    return float(bound)


def _unlimited(problem: Problem, goal: Limit) -> float:
    """Return the best total without limits or degrees. It is a tree's own, so nothing is lost."""
    from edgebias.fronts.choice.relaxation import minimum_tree

    # Products that are far from the best may be too small to compute.
    if problem.is_product[goal.weight] and goal.side == AT_MOST:
        return 0.0
    graph, rules = problem.original, problem.rules
    products = tuple(name for name in rules.products if name == graph.weight_names[goal.weight])
    if products != rules.products:
        problem = Problem.under(graph, rules._replace(products=products))
    values = goal.side * graph.weights[problem.edges, goal.weight]
    edges = np.append(problem.edges[minimum_tree(problem.graph, values)], problem.contracted)
    return goal.side * float(problem.totals(Trees.of(edges[None]))[0, goal.weight])


class _Lattice(NamedTuple):
    """With whole weights, every total is `base` plus a multiple of `step`."""

    base: int
    step: int

    @classmethod
    def of(cls, values: np.ndarray, tree_edges: int) -> _Lattice | None:
        if np.abs(values).max() >= 2**62 or (values != np.rint(values)).any():
            return None
        whole = values.astype(np.int64)
        return cls(int(whole[0]) * tree_edges, int(np.gcd.reduce(whole - whole[0])) or 1)

    def floor(self, total: float) -> float:
        """Lower a ceiling to the next possible total, where a float holds that."""
        lowered = math.floor(total) - (math.floor(total) - self.base) % self.step
        return float(lowered) if abs(lowered) < 2**53 else total

    def ceil(self, total: float) -> float:
        """Raise a bound to the next possible total, where a float holds that."""
        raised = math.ceil(total) + (self.base - math.ceil(total)) % self.step
        return float(raised) if abs(raised) < 2**53 else total


class _Row:
    """One side of one weight, as the relaxation takes it, with the ways to and from the user."""

    def __init__(self, problem: Problem, summands: Summands, limit: Limit) -> None:
        self.problem, self.limit = problem, limit
        self.direction = -1 if limit.asks_for_worse(problem.original) else 1
        self.values = self.direction * summands.values[:, limit.weight]
        self.scale = float(summands.scale[limit.weight])
        self.lattice = _Lattice.of(self.values, problem.graph.nodes - 1)
        self.is_product = bool(problem.is_product[limit.weight])

    def ceiling(self) -> float:
        """Return a total of `values` that no tree within the limit exceeds."""
        farthest = 2 * self.problem.graph.nodes * float(np.abs(self.values).max()) + 1
        if self.is_product and self.limit.side == AT_LEAST and self.limit.value <= 0:
            return farthest
        user = np.ones(self.problem.graph.objectives)
        user[self.limit.weight] = np.clip(self.limit.value, -1e200, 1e200)
        inner = float(self.problem.inward(user)[self.limit.weight])
        ceiling = (
            self.direction * inner + self._doubt(inner, user[self.limit.weight])
        ) * self.scale
        ceiling = min(max(ceiling, -farthest), farthest)
        return ceiling if self.lattice is None else self.lattice.floor(ceiling)

    def users_bound(self, bound: float) -> float:
        """Turn a bound on the total of `values` into one on the user's total, times its side."""
        problem, weight = self.problem, self.limit.weight
        if self.lattice is not None:
            bound = self.lattice.ceil(bound)
        inner = np.zeros(problem.graph.objectives)
        inner[weight] = self.direction * bound / self.scale
        with np.errstate(over="ignore"):
            user = float(problem.outward(inner)[weight])
            if self.is_product or not Summands.of(minimised(problem.original)).whole[weight]:
                inner[weight] -= self.direction * self._doubt(inner[weight], user)
                user = float(problem.outward(inner)[weight])
        return self.limit.side * user

    def _doubt(self, inner: float, user: float) -> float:
        """Return how far rounding can move a total of `problem.graph` against the user's."""
        if not self.is_product:
            return _ROUNDING * (abs(inner) + abs(user))
        # Each chance was rounded to a float, and so was its logarithm.
        logarithm = abs(math.log(user)) if 0 < user < math.inf else 0.0
        return _ROUNDING * (abs(inner) + logarithm + self.problem.original.edges)


def _relaxed(problem: Problem, known: Trees, goal: Limit, limits: Sequence[Limit]) -> float:
    """Return the Lagrangian bound. The `known` trees are those of the front."""
    from edgebias.fronts.choice.relaxation import Relaxation, lower_bound

    summands = Summands.of(problem.graph)
    goal_row, *limit_rows = rows = [_Row(problem, summands, limit) for limit in (goal, *limits)]
    values = np.array([row.values for row in rows])
    relaxation = Relaxation(
        problem.graph,
        costs=values[0],
        loads=values[1:],
        ceilings=np.array([row.ceiling() for row in limit_rows]),
        degree_limit=problem.limit,
    )
    on_original_edges = np.zeros((problem.original.edges, len(rows)))
    on_original_edges[problem.edges] = values.T
    bound = lower_bound(relaxation, known.sums(on_original_edges), goal_row.ceiling())
    return goal_row.users_bound(bound)
