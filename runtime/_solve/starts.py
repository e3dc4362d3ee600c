"""The trees that a run starts from, and those that are too many to join its population."""

import hashlib
from typing import Any

import numpy as np

from edgebias._checks import one_of
from edgebias._errors import InputError
from edgebias.fronts.choice import given_rows
from edgebias.fronts.problem import Problem
from edgebias.fronts.solvers import supported_trees
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees import FoundTrees, Summands, Trees, undominated
from edgebias.runtime._gsemo import Gsemo, uniform_tree

STARTS = ("random", "sweep", "supported")
# These count the edges of all trees together, since a population holds every edge of every tree.
_MOST_EDGES_HELD, _MOST_EDGES_SEEDED = 2**28, 2**23


def checked_start(start: Any, problem: Problem) -> str | np.ndarray:
    """Return one of STARTS, or the user's own trees as rows of edges of `problem.graph`."""
    if isinstance(start, str):
        return one_of("start", start, STARTS)
    rows = np.sort(given_rows(problem, start, "start"))
    searched = rows[np.isin(rows, problem.edges)].reshape(len(rows), -1)
    return np.searchsorted(problem.edges, searched).astype(np.int32)


def start_record(start: str | np.ndarray) -> str:
    """Describe a start for run.json."""
    if isinstance(start, str):
        return start
    return f"given ({hashlib.sha256(start.tobytes()).hexdigest()[:12]})"


def starting_trees(
    start: str | np.ndarray, sweep: Sweep, problem: Problem, rng: np.random.Generator
) -> Trees | np.ndarray:
    """Return the trees of a checked start. Under a degree limit, "supported" is the sweep too."""
    graph = sweep.graph
    if not isinstance(start, str):
        return start
    if start == "random":
        return random_start(problem, rng)[None]
    if problem.limit is not None:
        return sweep.differences
    if start == "sweep":
        return _finer(sweep).differences
    trees = supported_trees(graph).trees if graph.objectives == 2 else sweep.differences
    if len(trees) * graph.nodes > _MOST_EDGES_HELD:
        raise InputError(
            f"The graph has {len(trees):,} supported trees of {graph.nodes:,} nodes, too many for "
            "a population. Use --start sweep, or `front --method supported`."
        )
    return trees


def random_start(problem: Problem, rng: np.random.Generator) -> np.ndarray:
    """Return a random tree of `problem.graph`: a uniform one, unless there is a degree limit.

    Under a limit, it comes from Kruskal's algorithm with repairs, on random costs.
    """
    if problem.limit is None:
        return uniform_tree(problem.graph, rng)
    tree = problem.feasible_tree(rng.random(problem.graph.edges))
    if tree is None:
        tree = problem.feasible_tree()
    if tree is None:
        raise problem.no_tree(proven=False)
    return tree


def _finer(sweep: Sweep) -> Sweep:
    """Return a sweep with a power of two times the steps, which has all the points of this one."""
    graph = sweep.graph
    if graph.objectives == 2 and graph.nodes <= 20_000:
        finer = 16 if graph.nodes <= 400 else 2
    elif graph.objectives == 3 and graph.edges <= 20_000 and graph.nodes <= 400:
        finer = 2
    else:
        return sweep
    return Sweep(graph, finer * sweep.steps, sweep.scale, quiet=True)


class StartingTrees:
    """A run's start. If it is large and may be `thinned`, only evenly spaced `seeds` are searched.

    The whole start is then set aside, and joins the population in every result.
    """

    def __init__(self, trees: Trees | np.ndarray, summands: Summands, thinned: bool) -> None:
        self.count, self.seeds = len(trees), trees
        self._aside: FoundTrees | None = None
        if thinned and isinstance(trees, Trees) and len(trees) * trees.size > _MOST_EDGES_SEEDED:
            count = max(2, _MOST_EDGES_SEEDED // trees.size)
            self.seeds = trees.take(np.unique(np.linspace(0, len(trees) - 1, count).astype(int)))
            self._aside = FoundTrees(trees, summands.vectors(trees))

    def points_with(self, search: Gsemo) -> np.ndarray:
        """Return the best points of the search and of the trees that were set aside."""
        if self._aside is None:
            return search.vectors()
        points = np.concatenate([search.vectors(), self._aside.vectors])
        return points[undominated(points)]

    def trees_with(self, search: Gsemo) -> FoundTrees:
        """Return those points in order, with a tree for each."""
        if self._aside is None:
            vectors, members = np.unique(search.vectors(), axis=0, return_index=True)
            return FoundTrees(Trees.of(search.trees(members)), vectors)
        points = np.concatenate([search.vectors(), self._aside.vectors])
        numbers = undominated(points)
        is_member = numbers < len(search)
        own = Trees.of(search.trees(numbers[is_member]))
        places = np.where(is_member, is_member.cumsum() - 1, numbers - len(search) + len(own))
        return FoundTrees(Trees.merged([own, self._aside.trees], places), points[numbers])
