"""The sweep under a degree limit: a good tree and a lower bound for each direction."""

import math
import time
from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._runs import ended_by_ctrl_c, stage
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep.directions import coarse_to_fine, finest_steps, lattice
from edgebias.fronts.sweep.limited.one_direction import THOROUGH, DirectionSolver, Effort, Solved
from edgebias.fronts.sweep.sweep import Sweep
from edgebias.fronts.trees import undominated, vectors_of

E = {
    "single": Effort(60, 40, 0.5, 100_000),
    "cold": THOROUGH,
    "coarse": Effort(2, 25, 0.3, 2000),
    "fine": Effort(1, 15, 0.2, 1000),
}
_COARSE = 65  # directions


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
    """Compile what the limited sweep needs, so that this does not count towards a time limit."""
    ends = np.transpose(np.triu_indices(14, 1))
    weights = np.random.default_rng(0).random((len(ends), 2))
    sweep_of(Problem.of(Graph(14, ends, weights), max_degree=2), 1).shares()


class _SolvedDirections(NamedTuple):
    """The directions that were solved, in the order of the lattice."""

    factors: np.ndarray
    solved: list[Solved]
    complete: bool


class LimitedSweep(Sweep):
    """A sweep whose trees keep to a degree limit. Nothing is computed until it is asked for.

    It solves the directions from coarse to fine, each from the penalties of the two that it lies
    between. So `deadline`, in `time.monotonic`, or Ctrl-C leaves trees along the whole front.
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
            steps = _default_steps(problem.graph)
        super().__init__(problem.graph, steps, scale, quiet=quiet)
        self.problem, self._deadline, self._keep_on_interrupt = problem, deadline, keep_on_interrupt

    @property
    def complete(self) -> bool:
        """Whether neither the deadline nor Ctrl-C has cut the sweep short."""
        return self._directions.complete

    @property
    def has_tree(self) -> bool:
        """Whether any tree within the limit was found. If not, asking for trees is an error."""
        return self._directions.solved[0].tree is not None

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
        return np.where([each.proven for each in solved], self.costs, bounds.clip(max=self.costs))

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

    @cached_property
    def _sizes(self) -> np.ndarray:
        return np.asarray(self._directions.factors.sum(axis=1))

    @cached_property
    def _spans(self) -> None:
        return None

    @cached_property
    def _front(self) -> tuple[np.ndarray, np.ndarray]:
        if not self.has_tree:
            raise self.problem.no_tree(proven=False)
        distinct = {each.tree.tobytes(): each.tree for each in self._directions.solved}
        rows = np.array(list(distinct.values()))
        vectors = vectors_of(rows, self.summands)
        kept = undominated(vectors)
        return rows[kept].view(np.int32), vectors[kept]

    @cached_property
    def _directions(self) -> _SolvedDirections:
        factors = lattice(self.steps, self.graph.objectives) * self.factors
        solved: dict[int, Solved] = {}
        complete = False
        visits = 1000 * self.graph.nodes * min(len(factors), 200)
        with ended_by_ctrl_c(self._keep_on_interrupt), stage("Sweeping", visits) as advance:
            complete = self._solve(factors, solved, advance)
        if not solved:
            raise KeyboardInterrupt
        numbers = sorted(solved)
        return _SolvedDirections(factors[numbers], [solved[i] for i in numbers], complete)

    def _solve(self, factors, solved, advance) -> bool:
        solver = DirectionSolver(self.problem, self._deadline)
        order = coarse_to_fine(self.steps, self.graph.objectives)
        totals, trees = np.empty(factors.shape), []
        known = {}
        for position, (number, left, right) in enumerate(order.tolist()):
            if solved and time.monotonic() >= self._deadline:
                return False
            advance(1 / len(order))
            if left == number:
                start, effort = None, E["single"] if len(order) == 1 else E["cold"]
            elif position >= _COARSE and known[left][1] == known[right][1]:
                known[number] = known[left]
                continue
            else:
                start = (known[left][0] + known[right][0]) / 2
                effort = (
                    E["cold"] if position < 5 else E["coarse"] if position < _COARSE else E["fine"]
                )
            tree = None
            if trees:
                tree = trees[(totals[: len(trees)] * factors[number]).sum(axis=1).argmin()]
            if len(order) > 1:
                effort = effort._replace(tolerance=min(1e-4, 1e-7 * self.graph.nodes))
            found = solved[number] = solver.solve(factors[number], start, tree, effort)
            if found.tree is None:
                break
            totals[len(trees)] = solver.totals(found.tree)
            known[number] = found.penalties, totals[len(trees)].tobytes()
            trees.append(found.tree)
        return time.monotonic() < self._deadline


def _default_steps(graph: Graph) -> int:
    """Return the steps of the plain sweep, or fewer for a large graph."""
    size = graph.nodes + graph.edges // 50
    directions = next((d for d in (1001, 501, 251, 101, 51) if d * size <= 1_200_000), 21)
    return finest_steps(graph.objectives, directions)
