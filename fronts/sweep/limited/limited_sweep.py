"""The sweep under a degree limit: a good tree and a lower bound for each direction."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._runs import ended_by_ctrl_c, stage
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep.directions import coarse_to_fine, finest_steps, lattice
from edgebias.fronts.sweep.limited.one_direction import THOROUGH, DirectionSolver, Effort, Solved
from edgebias.fronts.sweep.sweep import Sweep
from edgebias.fronts.sweep.units import balancing_factors
from edgebias.fronts.trees import undominated, vectors_of

_COARSE = THOROUGH._replace(rounds=2, steps=25, pace=0.3, work=1500)
_FINE = THOROUGH._replace(rounds=1, steps=15, pace=0.2, work=1000)
_GLANCE = _FINE._replace(splits=0, tolerance=0.01)
_NEVER_SKIPPED = 65  # directions
_AROUND = 8  # trees with which a tree is compared, to choose its detours
_MOST_NODES_DETOURED = 40_000  # in all detours together
_PATH_LIKE = 2.25  # room for fewer edges than this at the average node
_MOST_SIZE_SWEPT = 1_200_000  # by default, about this many nodes in all the directions together


def sweep_of(
    problem: Problem,
    steps: int | None = None,
    scale: str | None = "auto",
    *,
    deadline: float = math.inf,
    keep_on_interrupt: bool = False,
    quiet: bool = False,
) -> Sweep:
    """Return the sweep that keeps to the problem's degree limit, or the plain one if it has none.

    Only the limited sweep takes long enough to heed `deadline` and `keep_on_interrupt`.
    """
    if problem.limit is None:
        return Sweep(problem.graph, steps, scale, quiet=quiet)
    return LimitedSweep(
        problem, steps, scale, deadline=deadline, keep_on_interrupt=keep_on_interrupt, quiet=quiet
    )


def warm_up_limited_sweep() -> None:
    """Compile what the limited sweep needs, so that workers find it in the cache."""
    ends = np.transpose(np.triu_indices(14, 1))
    weights = np.random.default_rng(0).random((len(ends), 2))
    problem = Problem.of(Graph(14, ends, weights), max_degree=2)
    problem.feasible_tree()
    sweep_of(problem, 1, quiet=True).shares()


class _SolvedDirections(NamedTuple):
    """The directions that were solved, in the order of the lattice."""

    factors: np.ndarray
    solved: list[Solved]
    trees: list[np.ndarray]  # theirs, and any others that were found
    complete: bool


class LimitedSweep(Sweep):
    """A sweep whose trees keep to a degree limit. Nothing is computed until it is asked for.

    It solves the directions from coarse to fine, each from the penalties of the two that it lies
    between. So `deadline`, in `now()`, or Ctrl-C leaves trees along the whole front. A
    fine direction is skipped if those two have the same tree: the bound is concave in the
    direction, so that tree is as near to it between them as at them.
    """

    def __init__(
        self,
        problem: Problem,
        steps: int | None = None,
        scale: str | None = "auto",
        *,
        deadline: float = math.inf,
        keep_on_interrupt: bool = False,
        quiet: bool = False,
    ) -> None:
        if steps is None:
            steps = _default_steps(problem)
        super().__init__(problem.graph, steps, scale, quiet=quiet)
        self.problem, self._deadline, self._keep_on_interrupt = problem, deadline, keep_on_interrupt

    @property
    def complete(self) -> bool:
        """Whether neither the deadline nor Ctrl-C has cut the sweep short."""
        return self._directions.complete

    @property
    def has_tree(self) -> bool:
        """Whether any tree within the limit was found. If not, asking for trees is an error."""
        return bool(self._extremes or self._directions.trees)

    @cached_property
    def directions(self) -> np.ndarray:
        """A row of factors for the graph's weights, adding up to 1, for each solved direction."""
        return np.asarray(self._directions.factors / self._sizes[:, None])

    @cached_property
    def penalties(self) -> np.ndarray:
        """For each direction, the penalty of each node of the original graph."""
        return np.array([s.penalties for s in self._directions.solved]) / self._sizes[:, None]

    @cached_property
    def costs(self) -> np.ndarray:
        """For each direction, the least weighted sum of any of `vectors`."""
        return np.array([(self.vectors * row).sum(axis=1).min() for row in self.directions])

    @cached_property
    def bounds(self) -> np.ndarray:
        """For each direction, a weighted sum that no tree within the limit is below."""
        solved = self._directions.solved
        bounds = np.array([each.bound for each in solved]) / self._sizes
        if not self.has_tree:
            return bounds
        # Beside a huge offset, rounding must not close a gap that is open.
        bounds = np.minimum(bounds, np.nextafter(self.costs, -np.inf))
        return np.where([each.proven for each in solved], self.costs, bounds)

    def penalties_for(self, direction: np.ndarray) -> np.ndarray:
        """Return the nodes' penalties for any factors: those of the nearest solved direction."""
        balanced, solved = direction / self.factors, self._directions.factors / self.factors
        size = balanced.sum() / solved[0].sum()
        nearest = np.abs(solved * size - balanced).sum(axis=1).argmin()
        return np.asarray(self._directions.solved[nearest].penalties * size)

    def penalised_costs(self, direction: np.ndarray) -> np.ndarray:
        """Return each edge's weighted sum plus the penalties of its two nodes."""
        assert self.problem.limit is not None
        penalties, (u, v) = self.penalties_for(direction), self.problem.limit.ends.T
        return np.asarray(super().penalised_costs(direction) + penalties[u] + penalties[v])

    def _balancing_factors(self) -> np.ndarray:
        """Measure the weights within the limit. Without it, one star may be best in them all."""
        if len(self._extremes) < self.graph.objectives:
            return np.ones(self.graph.objectives)
        return balancing_factors(self.graph, np.array(self._extremes))

    @cached_property
    def _solver(self) -> DirectionSolver:
        return DirectionSolver(self.problem, self._deadline, self._keep_on_interrupt)

    @cached_property
    def _extremes(self) -> list[np.ndarray]:
        """A good tree for each weight alone, unless the time runs out or none is found."""
        trees: list[np.ndarray] = []
        for direction in np.eye(self.graph.objectives):
            start = trees[-1] if trees else None
            tree = self._solver.solve(direction, tree=start, effort=_GLANCE).tree
            if tree is not None:
                trees.append(tree)
            if tree is None or self._solver.is_stopped:
                break
        return trees

    @cached_property
    def _sizes(self) -> np.ndarray:
        """The sum of each solved direction's factors."""
        return np.asarray(self._directions.factors.sum(axis=1))

    @cached_property
    def _spans(self) -> None:
        """Bisection knows nothing of limits, so the shares are counted from the trees."""
        return None

    @cached_property
    def _front(self) -> tuple[np.ndarray, np.ndarray]:
        """A tree for each point that no other dominates, and those points."""
        if not self.has_tree:
            raise self.problem.no_tree(proven=False)
        trees = self._directions.trees
        rows = np.array(list({tree.tobytes(): tree for tree in trees}.values()))
        vectors = vectors_of(rows, self.summands)
        kept = undominated(vectors)
        return rows[kept].view(np.int32), vectors[kept]

    @cached_property
    def _directions(self) -> _SolvedDirections:
        """Solve the directions. The first one is solved however little time is left."""
        points = lattice(self.steps, self.graph.objectives)
        order = coarse_to_fine(self.steps, self.graph.objectives).tolist()
        solver, complete = self._solver, False
        walk = _LatticeWalk(solver, points, self.factors, self._extremes)
        with stage("Sweeping", 3000 * self.graph.nodes * min(len(order), 100)) as advance:
            has_tree = walk.solve(*order[0]).tree is not None
            with ended_by_ctrl_c(self._keep_on_interrupt):
                for position, (number, left, right) in enumerate(order[1:], 1):
                    if solver.is_stopped or not has_tree:
                        break
                    advance(_share_of_time(position, len(order)))
                    if position < _NEVER_SKIPPED or not walk.skips(number, left, right):
                        walk.solve(number, left, right)
                if has_tree:
                    walk.take_detours()
                complete = not solver.is_stopped
        numbers = sorted(walk.solved)
        solved = [walk.solved[number] for number in numbers]
        trees = [each.tree for each in solved if each.tree is not None] + walk.detours
        if not complete:
            trees += self._extremes
        return _SolvedDirections(points[numbers] * self.factors, solved, trees, complete)


class _LatticeWalk:
    """Solves one direction of a lattice after another, from what the earlier ones have found."""

    def __init__(
        self,
        solver: DirectionSolver,
        points: np.ndarray,
        factors: np.ndarray,
        trees: list[np.ndarray],
    ) -> None:
        self._solver, self._points, self._factors = solver, points, factors
        self.solved: dict[int, Solved] = {}
        self.detours: list[np.ndarray] = []
        self._stand_in: dict[int, int] = {}  # for each direction: itself, unless it was skipped
        self._totals: dict[int, bytes] = {}  # of each solved direction's tree
        self._trees: list[np.ndarray] = []
        self._tree_totals = np.empty((len(points) + len(trees), len(factors)))
        for tree in trees:
            self._keep(tree)

    def skips(self, number: int, left: int, right: int) -> bool:
        """Skip a direction if the two that it lies between have trees with the same totals."""
        if left == number:
            return False
        left, right = self._stand_in[left], self._stand_in[right]
        if self._totals[left] != self._totals[right]:
            return False
        self._stand_in[number] = left
        return True

    def solve(self, number: int, left: int, right: int) -> Solved:
        """Solve a direction, from the best tree so far and the penalties of two beside it."""
        direction, penalties, tree = self._points[number] * self._factors, None, None
        if left != number:
            beside = self.solved[self._stand_in[left]], self.solved[self._stand_in[right]]
            penalties = (beside[0].penalties + beside[1].penalties) / 2
        if self._trees:
            costs = (self._tree_totals[: len(self._trees)] * direction).sum(axis=1)
            tree = self._trees[costs.argmin()]
        solved = self._solver.solve(direction, penalties, tree, self._effort(left, right))
        self.solved[number], self._stand_in[number] = solved, number
        if solved.tree is not None:
            self._totals[number] = self._keep(solved.tree).tobytes()
        return solved

    def take_detours(self) -> None:
        """Fill the gaps in a front of few trees with some that no direction would pick.

        Each tree in turn has to do without an edge that most of the trees around it lack. The
        edges' shares are then much closer to those of the exact front.
        """
        numbers = list({self._totals[number]: number for number in sorted(self.solved)}.values())
        budget = min(_MOST_NODES_DETOURED // self._solver.nodes, 3 * len(self._points))
        each = budget // len(numbers)
        if len(numbers) == 1 or each < 2:
            return
        trees = np.array([self.solved[number].tree for number in numbers])
        totals = np.array([self._solver.totals(tree) for tree in trees]) * self._factors
        for number, tree, point in zip(numbers, trees, totals):
            if self._solver.is_stopped:
                return
            around = np.argsort(np.abs(totals - point).sum(axis=1), kind="stable")[1:][:_AROUND]
            holders = np.bincount(trees[around].ravel(), minlength=tree.max() + 1)[tree]
            rarest = np.argsort(holders, kind="stable")[:each]
            edges = tree[rarest[holders[rarest] < len(around)]]
            direction, penalties = (
                self._points[number] * self._factors,
                self.solved[number].penalties,
            )
            self.detours += self._solver.detours(direction, penalties, tree, edges)

    def _keep(self, tree: np.ndarray) -> np.ndarray:
        """Add a tree to those that a direction may start from, and return its totals."""
        totals = self._solver.totals(tree)
        self._tree_totals[len(self._trees)] = totals
        self._trees.append(tree)
        return totals

    def _effort(self, left: int, right: int) -> Effort:
        """Return the effort for a direction, which is less the closer the two beside it are."""
        if len(self._points) == 1:  # the time of a whole sweep can go to this one
            rounds = int(np.clip(40_000 // self._solver.nodes, 10, 200))
            return THOROUGH._replace(rounds=rounds, splits=50, wide_gap=0.0)
        apart = np.abs(self._points[left] - self._points[right]).max() / self._points[left].sum()
        if left == right or apart > 0.4:
            effort = THOROUGH
        elif apart > 0.03:
            effort = _COARSE
        else:
            effort = _FINE
        # On a large graph, some node's penalty is always a little off.
        return effort._replace(tolerance=min(1e-7 * self._solver.nodes, 1e-4))


def _share_of_time(position: int, directions: int) -> float:
    """Guess a direction's share of the time: the coarse ones take about as long as all others."""
    if directions <= _NEVER_SKIPPED:
        return 1 / directions
    return 0.5 / (_NEVER_SKIPPED if position < _NEVER_SKIPPED else directions - _NEVER_SKIPPED)


def _default_steps(problem: Problem) -> int:
    """Return the steps of the plain sweep, or fewer for a large graph."""
    assert problem.limit is not None
    graph = problem.graph
    size = graph.nodes + graph.edges // 50
    if problem.limit.room.sum() < _PATH_LIKE * graph.nodes:  # the local search has much more to do
        size += 3 * graph.nodes
    for directions in (1001, 501, 251, 101, 51):
        if directions * size <= _MOST_SIZE_SWEPT:
            return finest_steps(graph.objectives, directions)
    return finest_steps(graph.objectives, 21)
