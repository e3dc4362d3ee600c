"""A good tree within a degree limit for one direction, and a bound on how good any tree can be.

The work goes in rounds. Each raises the bound by some steps of the ascent, builds a tree greedily
on the penalised costs, and improves it by chains of exchanges. On a small graph, even the best
penalties can leave a wide gap. A few steps of branch and bound then narrow it.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, now
from edgebias._runs import ended_by_ctrl_c
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep.limited.chains import Neighbourhood, new_chains, search_chains
from edgebias.fronts.sweep.limited.held_forest import hold, new_held_forest
from edgebias.fronts.sweep.limited.penalties import (
    CORE_EDGES_A_SITE,
    PROGRESS,
    Ascent,
    ascend,
    extend_core,
    forest_bound,
    new_core_space,
    new_kruskal_space,
    sort_by_cost,
    take_forest,
)
from edgebias.fronts.sweep.limited.sites import SiteGraph, edges_by_site, set_costs
from edgebias.fronts.trees import Summands

_WORK_AT_ONCE = 2_000_000  # edge visits between two looks at the clock: some tens of milliseconds
_LEAST_WORK = 10_000  # a smaller graph may do as much local search as one with this many nodes
_POOR = 1.25  # times the bound
_SAMPLES = 8  # minimum trees from which the edge to split by is chosen
_COLD_PACE = 0.01  # below which the ascent crawls along a ridge, and only long steps get it on
_MOST_NODES_SPLIT = 60  # on a larger graph, a few splits raise the bound too little
_NEGLIGIBLE = 1e-10  # the share of a tree's cost by which one that is called optimal may be beaten


class Effort(NamedTuple):
    """How hard to try in one direction. The work ends sooner if the bound meets the best tree."""

    rounds: int  # that fail to halve the gap between the two
    steps: int  # of the ascent in each round
    pace: float  # of its first step
    work: int  # of the local search in all, in edge visits for each node
    splits: int  # of a small graph's trees, by whether they hold an edge
    wide_gap: float  # only a gap of more than this share of a tree's cost is worth a split
    tolerance: float = 0.0  # a gap of this share counts as closed


THOROUGH = Effort(rounds=4, steps=40, pace=0.5, work=6000, splits=8, wide_gap=0.004)


class Solved(NamedTuple):
    """What is known of one direction. Costs are in the units of the direction's factors."""

    tree: np.ndarray | None  # the best one within the limit that was found
    bound: float  # no tree within the limit costs less
    penalties: np.ndarray  # of the sites: the best that were found
    proven: bool  # the tree's cost is the bound, but for rounding


class _Branch(NamedTuple):
    """The trees that have all the `held` edges and none of the `barred` ones."""

    bound: float
    held: tuple[int, ...]
    barred: tuple[int, ...]
    penalties: np.ndarray


class DirectionSolver:
    """Solves a problem with a degree limit for one direction after another.

    The same calls give the same answers, unless `deadline`, in `now()`, cuts them short.
    With `keep_on_interrupt`, Ctrl-C counts as the deadline once there is a tree.
    """

    def __init__(
        self, problem: Problem, deadline: float = math.inf, keep_on_interrupt: bool = False
    ) -> None:
        assert problem.limit is not None
        self._problem, self._deadline = problem, deadline
        self._keep_on_interrupt = keep_on_interrupt
        graph, limit = problem.graph, problem.limit
        self.nodes, self._summands = graph.nodes, Summands.of(graph)

        # The kernels get the edges shuffled, or those of equal cost would crowd at a few nodes.
        self._all = np.arange(graph.edges, dtype=INDEX)
        self._numbers = np.random.default_rng(0).permutation(self._all)
        self._places = np.empty_like(self._all)
        self._places[self._numbers] = self._all
        # Every tree has as many edges, so an offset that all share would only round the rest away.
        self._lightest = np.array([column.min() for column in self._summands.values.T])
        weights = self._summands.values.take(self._numbers, axis=0) - self._lightest
        offsets = self._lightest * (self.nodes - 1)
        self._offsets = offsets - 2.0**-50 * np.abs(offsets)  # less than a tree's, however rounded
        self._has_fractions = ~self._summands.whole | (self._summands.scale > 1)
        weights.flags.writeable = False  # as a graph's are, so that the same compiled sort serves
        degrees = np.bincount(limit.ends.ravel(), minlength=len(limit.room))
        self._graph = SiteGraph(
            ends=graph.ends.take(self._numbers, axis=0).astype(INDEX),
            sites=limit.ends.take(self._numbers, axis=0).astype(INDEX),
            room=np.minimum(limit.room, degrees).astype(np.int64),
            weights=weights,
            cost=np.empty(graph.edges),
        )
        self._all_by_site = edges_by_site(self._graph, self._all)
        self._space = new_kruskal_space(graph.nodes, self._graph)
        self._core_space = new_core_space(graph.nodes, self._graph)
        self._forest, self._rooting = new_held_forest(graph.nodes, self._graph)
        self._chains = new_chains(graph.nodes, len(limit.room))
        self._is_dense = graph.edges > CORE_EDGES_A_SITE * len(limit.room)
        self._has_searched_in_vain = False

        # The state of the direction that is being solved.
        self._core = self._all
        self._best_bound = -math.inf, np.zeros(len(limit.room))  # and its penalties
        self._work_stop = 0

    @property
    def is_stopped(self) -> bool:
        """Whether the deadline has passed."""
        return self._deadline < math.inf and now() >= self._deadline

    def solve(
        self,
        direction: np.ndarray,
        penalties: np.ndarray | None = None,
        tree: np.ndarray | None = None,
        effort: Effort = THOROUGH,
    ) -> Solved:
        """Minimise `direction` · totals, starting from penalties and a tree within the limit.

        No factor may be negative. If provably no tree keeps the limit, an error names the cause.
        """
        direction = np.asarray(direction, float)
        factors, grain = direction / self._summands.scale, self._grain(direction)
        set_costs(self._graph, factors)
        self._core_space.in_core.fill(False)
        self._chains.work[0] = 0
        self._work_stop = effort.work * max(len(self._graph.room), _LEAST_WORK)
        penalties = np.zeros(len(self._graph.room)) if penalties is None else penalties.copy()
        self._best_bound = self._price(penalties), penalties
        best = self._first_tree(penalties) if tree is None else self._fair_tree(self._places[tree])
        bound = -math.inf
        if best is not None:
            ascent, finished = self._new_ascent(best, grain, effort), False
            with ended_by_ctrl_c(self._keep_on_interrupt):
                self._narrow_gap(ascent, effort)
                bound, finished = self._split_bound(ascent, effort), True
            if not finished:
                self._deadline = -math.inf
                set_costs(self._graph, factors)

        penalties, error = self._best_bound[1], self._rounding_error(*self._best_bound)
        bound = max(bound, self._best_bound[0] - error, 0.0)
        if grain > error:
            bound = math.ceil(bound / grain) * grain
        offsets = factors * self._offsets
        if best is None:
            return Solved(None, math.fsum([bound, *offsets.tolist()]), penalties, proven=False)
        cost = self._cost(best)
        if grain > error:
            proven = cost - bound < grain / 2
        else:
            proven = cost - bound <= 4 * error and self._is_negligible(cost - bound, best, factors)
        return Solved(
            tree=np.sort(self._numbers[best]),
            bound=math.fsum([min(bound, cost), *offsets.tolist()]),
            penalties=penalties,
            proven=proven,
        )

    def detours(
        self, direction: np.ndarray, penalties: np.ndarray, tree: np.ndarray, edges: np.ndarray
    ) -> list[np.ndarray]:
        """For each of some edges of a good tree, look for a good tree without it."""
        graph, forest, start = self._graph, self._forest, self._places[tree]
        set_costs(graph, direction / self._summands.scale)
        self._core_space.in_core.fill(False)
        self._price(penalties)
        self._add_to_core(start)
        near, shift = self._neighbourhood(penalties), graph.cost.max() + penalties.max()
        found = []
        for edge in self._places[edges]:
            true_cost = graph.cost[edge]
            graph.cost[edge] += shift
            hold(graph, forest, self._rooting, start)
            self._search(near, 0, self._chains.work[0] + _WORK_AT_ONCE)
            graph.cost[edge] = true_cost
            found.append(np.sort(self._numbers[self._rooting.tree()]))
        return found

    def totals(self, tree: np.ndarray) -> np.ndarray:
        """Return a tree's totals, less an offset that all trees share."""
        sums = self._graph.weights[self._places[tree]].sum(axis=0)
        return np.asarray(sums / self._summands.scale)

    def _first_tree(self, penalties: np.ndarray) -> np.ndarray | None:
        """Find any tree within the limit, by the problem's own search where greed gets stuck."""
        tree = self._greedy_tree(self._neighbourhood(penalties))
        if tree is not None or self._has_searched_in_vain:
            return tree
        costs = np.where(self._forest.held, -1, self._graph.cost)
        found = self._problem.feasible_tree(costs[self._places], self._deadline)
        self._has_searched_in_vain = found is None
        return None if found is None else np.asarray(self._places[found])

    def _fair_tree(self, tree: np.ndarray) -> np.ndarray:
        """Return a given tree, or a cheaper one if it is so poor that the steps would overshoot."""
        bound, penalties = self._best_bound
        if self._cost(tree) <= _POOR * bound:
            return tree
        greedy = self._greedy_tree(self._neighbourhood(penalties))
        return tree if greedy is None else min(tree, greedy, key=self._cost)

    def _new_ascent(self, tree: np.ndarray, grain: float, effort: Effort) -> Ascent:
        """Begin an ascent, which overwrites `tree` with each better one."""
        (bound, penalties), costs = self._best_bound, self._graph.cost[tree]
        # A prohibitive edge must make neither the steps long nor the tolerance wide.
        usual_cost = _usual_total(costs)
        progress = np.zeros(1, PROGRESS)
        progress["bound"], progress["cost"], progress["pace"] = bound, costs.sum(), effort.pace
        progress["widest"] = usual_cost
        progress["tolerance"] = max(
            0.99 * grain, effort.tolerance * usual_cost, 2 * self._rounding_error(bound, penalties)
        )
        drift = np.zeros(len(penalties))
        return Ascent(progress, penalties.copy(), penalties.copy(), drift, tree)

    def _narrow_gap(self, ascent: Ascent, effort: Effort) -> None:
        """Raise the bound and lower the best tree's cost, round by round."""
        progress = ascent.progress[0]

        def gap() -> float:
            return float(progress["cost"] - self._best_bound[0])

        rounds, repeats, polished = effort.rounds, 4 * effort.rounds, math.inf
        while rounds and gap() > progress["tolerance"] and not self.is_stopped:
            before, pace = gap(), progress["pace"]
            shortfall = self._raise_bound(ascent, effort.steps)
            if gap() <= progress["tolerance"] or self.is_stopped:
                return
            if repeats and shortfall > gap() / 4:  # the core lacked edges, and has them now
                progress["pace"], repeats = pace, repeats - 1
                continue
            self._improve_trees(ascent, is_polished=progress["cost"] == polished)
            polished = progress["cost"]
            if progress["pace"] < _COLD_PACE:
                progress["pace"] = 1.0
            if gap() > before / 2:
                rounds -= 1

    def _raise_bound(self, ascent: Ascent, steps: int) -> float:
        """Take steps of the ascent. Return by how much the core has overrated their bound."""
        progress = ascent.progress[0]
        self._add_to_core(ascent.best_tree)  # without a tree in it, its bound may have no end
        ascent.penalty[:] = ascent.best_penalty
        before, at_once = progress["bound"], max(1, _WORK_AT_ONCE // (8 * len(self._core)))
        while steps > 0 and not self.is_stopped:
            ascend(self._graph, self._core, ascent, self._space, min(steps, at_once))
            steps -= at_once
        on_core = progress["bound"]
        if self._is_dense and on_core > before:
            progress["bound"] = self._price(ascent.best_penalty)
        if progress["bound"] > self._best_bound[0]:
            self._best_bound = float(progress["bound"]), ascent.best_penalty.copy()
        return float(on_core - progress["bound"])

    def _price(self, penalties: np.ndarray) -> float:
        """Return the bound of these penalties on the whole graph, and extend the core for them."""
        take_forest(self._graph, penalties, self._space, False)
        if self._is_dense:
            extend_core(self._graph, penalties, self._space.forest, self._core_space)
            self._add_to_core(self._space.forest)
        return forest_bound(self._graph, penalties, self._space)

    def _add_to_core(self, edges: np.ndarray) -> None:
        if self._is_dense:
            self._core_space.in_core[edges] = True
            self._core = self._all[self._core_space.in_core]

    def _improve_trees(self, ascent: Ascent, is_polished: bool) -> None:
        """Improve a new greedy tree, and the best one unless that is done, the cheaper first."""
        progress, near = ascent.progress[0], self._neighbourhood(ascent.penalty)
        trees = [] if is_polished else [ascent.best_tree.copy()]
        if (greedy := self._greedy_tree(near)) is not None:
            trees.append(greedy)
        for tree in sorted(trees, key=self._cost):
            hold(self._graph, self._forest, self._rooting, tree)
            self._wake_sites(near.penalty)
            self._search(near, 0, self._work_stop)
            self._keep_if_cheaper(ascent, self._rooting.tree())
            if progress["cost"] - self._best_bound[0] <= progress["tolerance"]:
                return

    def _wake_sites(self, penalties: np.ndarray) -> None:
        """Have the search start where the held tree falls short of the minimum tree."""
        forest, graph = self._forest, self._graph
        take_forest(graph, penalties, self._space, False)
        differing = np.setxor1d(self._space.forest, self._rooting.tree(), assume_unique=True)
        forest.restless[:] = (forest.degree < graph.room) & (penalties > 0)
        forest.restless[graph.sites[differing]] = True

    def _neighbourhood(self, penalties: np.ndarray) -> Neighbourhood:
        sort_by_cost(self._graph, penalties, self._core, self._space.sorter)
        by_cost = self._space.sorter.order[: len(self._core)]
        return Neighbourhood(edges_by_site(self._graph, by_cost), self._all_by_site, penalties)

    def _greedy_tree(self, near: Neighbourhood) -> np.ndarray | None:
        """Take a forest greedily, and join its parts with up to half the work that is left."""
        size = take_forest(self._graph, near.penalty, self._space, True)
        if size == len(self._space.forest):
            return self._space.forest.copy()
        hold(self._graph, self._forest, self._rooting, self._space.forest[:size])
        nodes, stop = self.nodes, (self._chains.work[0] + self._work_stop) // 2
        # From a part with most of the nodes, chains are long. But a small part may have no room.
        for largest_part in (nodes // 2, nodes):
            missing = nodes
            while 0 < self._forest.missing[0] < missing:
                missing = self._forest.missing[0]
                self._forest.restless.fill(True)
                self._search(near, largest_part, stop)
                if self.is_stopped:
                    break
        return None if self._forest.missing[0] else self._rooting.tree()

    def _search(self, near: Neighbourhood, largest_part: int, stop: int) -> None:
        """Run the local search to its end, or until the count of work reaches `stop`."""
        graph, forest, rooting, chains = self._graph, self._forest, self._rooting, self._chains
        while chains.work[0] < stop:
            pause = min(stop, chains.work[0] + _WORK_AT_ONCE)
            ended = search_chains(graph, near, forest, rooting, chains, largest_part, pause)
            if ended or self.is_stopped:
                return

    def _split_bound(self, ascent: Ascent, effort: Effort) -> float:
        """Split the trees with the lowest bound by an edge, a few times. Return the lowest left."""
        progress, (bound, penalties) = ascent.progress[0], self._best_bound
        branches = [_Branch(bound - self._rounding_error(bound, penalties), (), (), penalties)]
        for _ in range(effort.splits if self.nodes <= _MOST_NODES_SPLIT else 0):
            wide = max(effort.wide_gap * progress["cost"], progress["tolerance"])
            if progress["cost"] - branches[0].bound <= wide or self.is_stopped:
                break
            if (edge := self._doubtful_edge(ascent, branches[0])) is None:
                break
            whole = heapq.heappop(branches)
            for half in (
                whole._replace(held=(*whole.held, edge)),
                whole._replace(barred=(*whole.barred, edge)),
            ):
                heapq.heappush(branches, self._bounded(ascent, half))
        return branches[0].bound

    def _doubtful_edge(self, ascent: Ascent, branch: _Branch) -> int | None:
        """Return the edge that is nearest to being in half of the minimum trees of some steps."""
        times = np.zeros(len(self._all))
        with self._within(ascent, branch) as (inner, _):
            for _ in range(_SAMPLES):
                ascend(self._graph, self._core, inner, self._space, 1)
                take_forest(self._graph, inner.penalty, self._space, False)
                times[self._space.forest] += 1
        times[[*branch.held, *branch.barred]] = 0
        doubt = times * (_SAMPLES - times)
        return int(doubt.argmax()) if doubt.any() else None

    def _bounded(self, ascent: Ascent, branch: _Branch) -> _Branch:
        """Return a branch with its own best penalties and bound."""
        with self._within(ascent, branch) as (inner, rebate):
            ascend(self._graph, self._core, inner, self._space, THOROUGH.steps)
            bound = self._price(inner.best_penalty)
        bound += rebate - self._rounding_error(abs(bound) + 2 * rebate, inner.best_penalty)
        return branch._replace(bound=max(bound, branch.bound), penalties=inner.best_penalty)

    @contextmanager
    def _within(self, ascent: Ascent, branch: _Branch) -> Iterator[tuple[Ascent, float]]:
        """Make a branch's held edges cheap and its barred ones dear, and yield an ascent for that.

        It comes with the rebate that the branch's trees get. A better tree is kept in `ascent`.
        """
        costs, held, barred = self._graph.cost, list(branch.held), list(branch.barred)
        true_costs, shift = costs.copy(), float(ascent.progress[0]["widest"])
        costs[held] -= shift
        costs[barred] += shift
        rebate, progress = shift * len(held), ascent.progress.copy()
        progress["cost"] -= rebate
        progress["bound"], progress["pace"] = -math.inf, THOROUGH.pace
        inner = Ascent(
            progress=progress,
            penalty=branch.penalties.copy(),
            best_penalty=branch.penalties.copy(),
            drift=np.zeros(len(branch.penalties)),
            best_tree=ascent.best_tree.copy(),
        )
        yield inner, rebate
        costs[:] = true_costs
        self._keep_if_cheaper(ascent, inner.best_tree)

    def _keep_if_cheaper(self, ascent: Ascent, tree: np.ndarray) -> None:
        if (cost := self._cost(tree)) < ascent.progress[0]["cost"]:
            ascent.best_tree[:], ascent.progress["cost"] = tree, cost

    def _cost(self, tree: np.ndarray) -> float:
        return float(self._graph.cost[tree].sum())

    def _rounding_error(self, bound: float, penalties: np.ndarray) -> float:
        """Return more than rounding can have added to the bound of these penalties."""
        terms = 2 * len(penalties) + len(self._lightest) + 8
        return 2.0**-52 * terms * (abs(bound) + 4 * float((penalties * self._graph.room).sum()))

    def _is_negligible(self, gap: float, tree: np.ndarray, factors: np.ndarray) -> bool:
        """Say whether a gap is lost in the last digits of a tree's usual edges.

        The rounding error is no measure for that. One vast weight makes it larger than the other
        edges' costs, and a negative one does so through the offset even if no tree holds it.
        """
        if not np.count_nonzero(factors[self._has_fractions]):  # integers count in every digit
            return gap <= 0
        true_costs = self._graph.cost[tree] + math.fsum((factors * self._lightest).tolist())
        return gap <= _NEGLIGIBLE * _usual_total(np.abs(true_costs))

    def _grain(self, direction: np.ndarray) -> float:
        """Return a number of which every tree's cost is a whole multiple, or else 0."""
        numerators, denominators = [], []
        for factor, scale, whole in zip(direction, self._summands.scale, self._summands.whole):
            if factor and not whole:
                return 0.0
            if factor:
                numerator, denominator = factor.as_integer_ratio()
                numerators.append(numerator)
                denominators.append(denominator * int(scale))
        return math.gcd(*numerators) / math.lcm(*denominators)


def _usual_total(costs: np.ndarray) -> float:
    """Return the total that the positive costs would have if all were their median."""
    positive = np.sort(costs[costs > 0])
    return float(len(positive) * positive[(len(positive) - 1) // 2]) if len(positive) else 0.0
