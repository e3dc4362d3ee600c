"""The trees that a run of `solve` starts from."""

import numpy as np

from edgebias._errors import InputError
from edgebias._runs import progress_bar
from edgebias.fronts.problem import DegreeLimit, Problem
from edgebias.fronts.solvers import supported_trees
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees import Trees
from edgebias.runtime._gsemo import uniform_tree
from edgebias.runtime._mutations import even_directions

STARTS = ("random", "sweep", "supported")
_MOST_EDGES_HELD = 2**28  # in all the starting trees together
_EDGES_REPAIRED = 2_000_000  # in all the directions together


def starting_trees(
    start: str, sweep: Sweep, problem: Problem, rng: np.random.Generator
) -> Trees | np.ndarray:
    graph = sweep.graph
    if problem.limit is not None:
        return _within_limit(start, sweep, problem, rng)
    if start == "random":
        return uniform_tree(graph, rng)[None]
    if start == "sweep":
        return _finer(sweep).differences
    trees = supported_trees(graph).trees if graph.objectives == 2 else sweep.differences
    if len(trees) * graph.nodes > _MOST_EDGES_HELD:
        raise InputError(
            f"The graph has {len(trees):,} supported trees of {graph.nodes:,} nodes, too many for "
            "a population. Use --start sweep, or `front --method supported`."
        )
    return trees


def _finer(sweep: Sweep) -> Sweep:
    """With a power of two times the steps, a sweep holds all the points of the usual one."""
    graph = sweep.graph
    if graph.objectives == 2 and graph.nodes <= 20_000:
        finer = 16 if graph.nodes <= 400 else 2
    elif graph.objectives == 3 and graph.edges <= 20_000 and graph.nodes <= 400:
        finer = 2
    else:
        return sweep
    return Sweep(graph, finer * sweep.steps, sweep.scale, quiet=True)


def _within_limit(start: str, sweep: Sweep, problem: Problem, rng: np.random.Generator) -> Trees:
    """Kruskal's algorithm with repairs, on random costs or in some directions."""
    graph, limit = sweep.graph, problem.limit
    assert limit is not None
    if start == "random":
        trees = [problem.feasible_tree(rng.random(graph.edges))]
    else:
        count = max(4, min(2 * graph.nodes, _EDGES_REPAIRED // graph.edges))
        count = 1 if graph.objectives == 1 else count
        directions, trees = even_directions(count, graph.objectives, rng) * sweep.factors, []
        with progress_bar("Finding starting trees", count) as advance:
            for factors in directions:
                trees.append(problem.feasible_tree((graph.weights * factors).sum(axis=1)))
                advance(1)
        trees += [tree for tree in sweep.differences if _is_within(limit, tree)]
    if all(tree is None for tree in trees):
        trees = [problem.feasible_tree()]
    if not (found := [tree for tree in trees if tree is not None]):
        raise problem.no_tree(proven=False)
    return Trees.of(np.array(found))


def _is_within(limit: DegreeLimit, tree: np.ndarray) -> bool:
    degrees = np.bincount(limit.ends[tree].ravel(), minlength=len(limit.room))
    return bool((degrees <= limit.room).all())
