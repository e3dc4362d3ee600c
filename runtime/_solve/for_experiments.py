"""Searches as experiments start them, and compiling once for all their workers."""

from collections.abc import Iterable

import numpy as np

from edgebias._seeds import stream
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep, sweep_of, warm_up_limited_sweep
from edgebias.generators import generate
from edgebias.runtime._gsemo import Gsemo, fewest_nodes_like, uniform_tree
from edgebias.runtime._mutations import MutationContext, Strategy, stand_in
from edgebias.runtime._solve.starts import random_start

_TINY = 9  # nodes


def seeded_search(
    sweep: Sweep,
    strategy: Strategy,
    seed: int,
    name: tuple[str | int, ...],
    targets: np.ndarray | None = None,
    *,
    problem: Problem | None = None,
) -> Gsemo:
    """Start a search from a random tree, which depends on the seed and the name alone.

    With a `problem`, the search keeps its degree limit, and `sweep` must be `sweep_of(problem)`.
    """
    mutator = strategy.mutator(MutationContext(sweep, stream(seed, "ranks", *name), problem))
    rng = stream(seed, "start", *name)
    start = uniform_tree(sweep.graph, rng) if problem is None else random_start(problem, rng)
    return Gsemo(sweep.graph, mutator, start[None], stream(seed, "search", *name), targets)


def warm_up(shapes: Iterable[tuple[int, int]], kinds: Iterable[str], limited: bool = False) -> None:
    """Compile what these mutations need on graphs with these numbers of nodes and objectives."""
    if limited:
        warm_up_limited_sweep()
    sizes = {(fewest_nodes_like(nodes), min(objectives, 3)) for nodes, objectives in shapes}
    for strategy in map(stand_in, set(kinds)):
        # Only the paper's exchanges without a limit are compiled apart for several sizes.
        by_size = not limited and type(strategy).mutator is Strategy.mutator
        for nodes, objectives in sizes:
            graph = generate("GRID-" + "RND" * objectives, nodes if by_size else _TINY)
            problem = Problem.of(graph, max_degree=3 if limited else None)
            sweep = sweep_of(problem, steps=4, quiet=True)
            sweep.shares()
            seeded_search(sweep, strategy, 0, (), problem=problem).run_to(1)
