"""A good tree within a degree limit for one direction, and a bound on how good any tree can be."""

import math
import time
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep.limited import chains, penalties
from edgebias.fronts.sweep.limited.sites import SiteGraph, edges_by_site, set_costs
from edgebias.fronts.trees import Summands

_WORK_AT_ONCE = 2_000_000  # edge visits between two looks at the clock: some tens of milliseconds
_NO_TREE = np.empty(0, INDEX)
P = dict(up=1.1, down=0.93, mix=0.3, vol=0, most=300, free=3, lswork=3000)


class Effort(NamedTuple):
    """How hard to try in one direction. It ends sooner if the bound meets the best tree."""

    rounds: int  # each raises the bound, and then builds and improves a tree
    steps: int  # of the ascent in each round
    pace: float  # of its first step


THOROUGH = Effort(rounds=8, steps=50, pace=0.5)


class Solved(NamedTuple):
    """What is known of one direction. Costs are in the units of the direction's factors."""

    tree: np.ndarray | None  # the best one within the limit that was found
    bound: float  # no tree within the limit costs less
    penalties: np.ndarray  # of the sites, which give that bound
    proven: bool  # the tree's cost is the bound, but for rounding


class DirectionSolver:
    """Solves a problem with a degree limit for one direction after another.

    The same calls give the same answers, unless `deadline`, in `time.monotonic`, cuts them short.
    """

    def __init__(self, problem: Problem, deadline: float = math.inf) -> None:
        assert problem.limit is not None
        self._problem, self.deadline = problem, deadline
        graph, limit = problem.graph, problem.limit
        self._summands = Summands.of(graph)
        # In the graph's own order, edges of equal cost would crowd at the first few nodes.
        self._numbers = np.random.default_rng(0).permutation(graph.edges).astype(INDEX)
        self._places = np.empty_like(self._numbers)
        self._places[self._numbers] = self._all = np.arange(graph.edges, dtype=INDEX)
        # Every tree has as many edges, so a common offset would only round the rest away.
        self._lightest = np.array([column.min() for column in self._summands.values.T])
        weights = self._summands.values.take(self._numbers, axis=0) - self._lightest
        weights.flags.writeable = False  # as a graph's are, so that the same compiled sort serves
        degrees = np.bincount(limit.ends.ravel(), minlength=len(limit.room))
        self._graph = SiteGraph(
            ends=graph.ends.take(self._numbers, axis=0).astype(INDEX),
            sites=limit.ends.take(self._numbers, axis=0).astype(INDEX),
            room=np.minimum(limit.room, degrees).astype(np.int64),
            weights=weights,
            cost=np.empty(graph.edges),
        )
        self._space = penalties.new_kruskal_space(graph.nodes, self._graph)
        self._pricing = penalties.new_pricing(graph.nodes, self._graph)
        all_edges = edges_by_site(self._graph, self._all)
        self._search = chains.new_local_search(graph.nodes, self._graph, all_edges)
        self._search.space.p[:2] = P["most"], P["free"]
        self._is_sparse = graph.edges <= penalties.CORE_EDGES_A_SITE * len(limit.room)
        self._core = self._all

    def solve(
        self,
        direction: np.ndarray,
        penalties: np.ndarray | None = None,
        tree: np.ndarray | None = None,
        effort: Effort = THOROUGH,
    ) -> Solved:
        """Minimise `direction` · totals, starting from penalties and a tree within the limit.

        Raises an error that names the cause if provably no tree keeps the limit.
        """
        factors = np.asarray(direction, float) / self._summands.scale
        set_costs(self._graph, factors)
        penalty = np.zeros(len(self._graph.room)) if penalties is None else penalties.copy()
        self._pricing.in_core.fill(False)
        start = _NO_TREE if tree is None else self._places[tree]
        bound = self._price(penalty, start)
        if tree is None:
            start = self._first_tree(penalty)
        if not len(start):
            return Solved(
                None, self._shifted(bound - self._error(bound, penalty), factors), penalty, False
            )
        grain = self._grain(direction)
        best, bound, penalty = self._close_gap(start, bound, penalty, grain, effort)
        cost, error = self._cost(best), self._error(bound, penalty)
        bound -= error
        if grain > error:
            bound = math.ceil(bound / grain) * grain
        proven = cost - bound <= 4 * error
        bound = self._shifted(min(bound, cost), factors)
        return Solved(np.sort(self._numbers[best]), bound, penalty, proven)

    def totals(self, tree: np.ndarray) -> np.ndarray:
        """Return a tree's totals, less an offset that all trees share."""
        return np.asarray(
            self._graph.weights[self._places[tree]].sum(axis=0) / self._summands.scale
        )

    def _close_gap(self, tree, bound, penalty, grain, effort):
        ascent = penalties.Ascent(
            progress=np.zeros(1, penalties.PROGRESS),
            penalty=penalty.copy(),
            best_penalty=penalty.copy(),
            drift=np.zeros(len(penalty)),
            best_tree=tree,
        )
        progress = ascent.progress[0]
        progress["p"] = P["up"], P["down"], P["mix"], P["vol"]
        costs = self._graph.cost[tree]
        positive = np.sort(costs[costs > 0])
        usual = len(positive) * positive[(len(positive) - 1) // 2] if len(positive) else 0.0
        progress["cost"], progress["bound"], progress["pace"] = costs.sum(), bound, effort.pace
        progress["widest"] = usual
        progress["tolerance"] = tolerance = max(
            0.99 * grain, 1e-9 * usual, self._error(bound, penalty)
        )

        def is_over():
            return progress["cost"] - bound <= tolerance or time.monotonic() >= self.deadline

        def offer(forest, at):
            found = self._improved(forest, at)
            if len(found) and (cost := self._cost(found)) < progress["cost"]:
                progress["cost"], ascent.best_tree[:] = cost, found

        if not is_over():
            offer(ascent.best_tree, penalty)
        rounds, spare = effort.rounds, 4 * effort.rounds
        while rounds and not is_over():
            before, pace = progress["bound"], progress["pace"]
            at_once = max(1, _WORK_AT_ONCE // (4 * len(self._core)))
            for first in range(0, effort.steps, at_once):
                if time.monotonic() < self.deadline:
                    steps = min(at_once, effort.steps - first)
                    penalties.ascend(self._graph, self._core, ascent, self._space, steps)
            hoped = progress["bound"]
            if not self._is_sparse and hoped > before:
                progress["bound"] = self._price(ascent.best_penalty, ascent.best_tree)
            if progress["bound"] > bound:
                bound, penalty = float(progress["bound"]), ascent.best_penalty.copy()
            if spare and hoped - progress["bound"] > max(
                tolerance, (progress["cost"] - progress["bound"]) / 4
            ):
                progress["pace"], spare = pace, spare - 1
                continue
            rounds -= 1
            if not is_over():
                offer(self._greedy(ascent.penalty), ascent.best_penalty)
        return ascent.best_tree, bound, penalty

    def _price(self, penalty: np.ndarray, tree: np.ndarray) -> float:
        """Return the bound at these penalties, and extend the core. It then holds `tree`."""
        bound = penalties.true_bound(self._graph, penalty, tree, self._space)
        if not self._is_sparse:
            penalties.price(self._graph, penalty, self._space.forest, self._pricing)
            self._pricing.in_core[tree] = True
            self._core = self._all[self._pricing.in_core]
        return bound

    def _first_tree(self, penalty: np.ndarray) -> np.ndarray:
        """Find any tree within the limit, by the problem's own search where greed gets stuck."""
        forest = self._greedy(penalty)
        tree = self._improved(forest, penalty)
        if not len(tree):
            costs = self._graph.cost + penalty[self._graph.sites].sum(axis=1)
            costs[self._search.forest.held] = -1
            found = self._problem.feasible_tree(costs[self._places], self.deadline)
            tree = _NO_TREE if found is None else self._places[found]
        if not self._is_sparse:
            self._pricing.in_core[tree] = True
            self._core = self._all[self._pricing.in_core]
        return tree

    def _greedy(self, penalty: np.ndarray) -> np.ndarray:
        size = penalties.greedy_forest(self._graph, penalty, self._core, self._space)
        return self._space.forest[:size]

    def _improved(self, forest: np.ndarray, penalty: np.ndarray) -> np.ndarray:
        """Join a forest's parts and improve the tree. The result is empty if parts remain."""
        search = self._search
        penalties.order_by_cost(self._graph, penalty, self._core, self._space)
        core = edges_by_site(self._graph, self._space.edges[: len(self._core)])
        chains.hold(search, forest)
        stop = search.space.work[0] + P["lswork"] * len(penalty) + 10**6

        def run(stage):
            while not stage(search, core, penalty, _WORK_AT_ONCE):
                if search.space.work[0] > stop or time.monotonic() >= self.deadline:
                    break
            search.forest.restless.fill(True)

        missing = math.inf
        while 0 < search.forest.missing[0] < missing:
            missing = search.forest.missing[0]
            run(chains.join_parts)
        if search.forest.missing[0]:
            return _NO_TREE
        run(chains.improve)
        return chains.held_tree(search)

    def _cost(self, tree: np.ndarray) -> float:
        return float(self._graph.cost[tree].sum())

    def _error(self, bound: float, penalty: np.ndarray) -> float:
        """Return more than rounding can have added to a bound."""
        terms = 2 * len(penalty) + len(self._lightest) + 8
        return 2.0**-52 * terms * (abs(bound) + 4 * float((penalty * self._graph.room).sum()))

    def _grain(self, direction: np.ndarray) -> float:
        """Return a number of which every tree's cost is a whole multiple, or 0."""
        used = direction > 0
        if not self._summands.whole[used].all():
            return 0.0
        units = [
            Fraction(factor) / int(scale)
            for factor, scale in zip(direction[used].tolist(), self._summands.scale[used])
        ]
        numerator = math.gcd(*(unit.numerator for unit in units))
        return numerator / math.lcm(*(unit.denominator for unit in units))

    def _shifted(self, bound: float, factors: np.ndarray) -> float:
        """Give a bound back the offset that was taken from the weights."""
        offsets = factors * self._lightest * len(self._space.forest)
        return math.fsum([bound, *offsets])
