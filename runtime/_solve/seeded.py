"""Searches as experiments start them."""

import numpy as np

from edgebias._graph import Graph
from edgebias._seeds import stream
from edgebias.generators import generate
from edgebias.runtime._gsemo import Search, uniform_tree, wide_words
from edgebias.runtime._mutations import Mutation


def seeded_search(
    graph: Graph,
    mutation: Mutation,
    seed: int,
    name: tuple[str | int, ...],
    targets: np.ndarray | None = None,
) -> Search:
    """Runs with one seed and name start from one tree, whatever their mutation."""
    selection = mutation._selection(graph, stream(seed, "ranks", *name))
    start = uniform_tree(graph, stream(seed, "start", *name))[None]
    return Search(graph, selection, start, stream(seed, "search", *name), targets)


def warm_up(shapes: list[tuple[int, int]]) -> None:
    """Compile what runs on graphs with these numbers of nodes and objectives need."""
    for wide, objectives in {(wide_words(nodes) is not None, count) for nodes, count in shapes}:
        graph = generate("GRID-" + "RND" * min(objectives, 3), 130 if wide else 4)
        Mutation("tuned").probabilities(graph)
        seeded_search(graph, Mutation("biased"), 0, ()).run_to(100)
