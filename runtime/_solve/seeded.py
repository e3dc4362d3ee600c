"""Searches as experiments start them."""

from collections.abc import Iterable

import numpy as np

from edgebias._seeds import stream
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep
from edgebias.generators import generate
from edgebias.runtime._gsemo import Search, uniform_tree, wide_words
from edgebias.runtime._mutations import KINDS, Setting, Strategy


def seeded_search(
    sweep: Sweep,
    strategy: Strategy,
    seed: int,
    name: tuple[str | int, ...],
    targets: np.ndarray | None = None,
    *,
    problem: Problem | None = None,
) -> Search:
    """Runs with one seed and name start from one tree, whatever the mutation.

    With a `problem`, a user's own functions see the user's own graph and signs.
    """
    operator = strategy.operator(Setting(sweep, stream(seed, "ranks", *name), problem))
    start = uniform_tree(sweep.graph, stream(seed, "start", *name))[None]
    return Search(sweep.graph, operator, start, stream(seed, "search", *name), targets)


def warm_up(shapes: Iterable[tuple[int, int]], kinds: Iterable[str], limited: bool = False) -> None:
    """Compile what these mutations need on graphs with these numbers of nodes and objectives."""
    kinds = set(kinds)
    for wide, objectives in {(wide_words(nodes) is not None, count) for nodes, count in shapes}:
        graph = generate("GRID-" + "RND" * min(objectives, 3), 130 if wide else 9)
        problem = Problem.of(graph, max_degree=3 if limited else None)
        sweep = Sweep(graph, 4, quiet=True)
        sweep.shares()
        for kind in kinds:
            seeded_search(sweep, KINDS[kind](), 0, (), problem=problem)
