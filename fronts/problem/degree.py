"""A tree within a degree limit, or the reason why there is none, by ever costlier means."""

import time
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph, components
from edgebias._runs import progress_bar
from edgebias.fronts.problem.feasible import MOVES_AT_ONCE, Attempt, Network, decide, grow, wander
from edgebias.fronts.problem.link_cut import Forest
from edgebias.fronts.problem.obstacles import (
    check_cut_nodes,
    check_hubs,
    node_names,
    over_limit,
    smallest_part,
)

_BRIEF, _PATIENT = 5, 1000  # moves for each node, in which the forest has to gain an edge
_MOST_DECIDED = 1000  # edges of a graph that goes to the integer program
_EDGES_AT_ONCE = 500_000


class _Search(NamedTuple):
    network: Network
    forest: Forest
    attempt: Attempt


def tree_within(
    graph: Graph, limit: int, required: np.ndarray, free: np.ndarray, deadline: float
) -> np.ndarray | None:
    """The `required` edges with some `free` ones, earlier ones first, or None if none is found."""
    usable = np.append(required, free)
    network = Network.of(graph.ends[usable], np.arange(len(usable)) < len(required))
    attempt = Attempt.empty(graph.nodes, len(usable), limit)
    search = _Search(network, Forest.empty(graph.nodes), attempt)
    for first in range(0, len(usable), _EDGES_AT_ONCE):
        if attempt.missing[0]:
            grow(*search, np.arange(first, min(first + _EDGES_AT_ONCE, len(usable))))
    if not attempt.missing[0]:
        return usable[attempt.held]
    with progress_bar("Looking for a tree within the limit", None):
        random = np.random.default_rng(0)
        if _completes(search, random, _BRIEF, deadline):
            return usable[attempt.held]
        if time.monotonic() < deadline:
            check_cut_nodes(graph, limit, usable, required)
            check_hubs(graph, limit, usable)
        if _completes(search, random, _PATIENT, deadline):
            return usable[attempt.held]
        if len(usable) > _MOST_DECIDED:
            return None
        answer = decide(network, limit, deadline)
    if answer is True:
        apart = smallest_part(components(graph.nodes, network.ends[attempt.held])[1])
        raise over_limit(
            limit,
            "a complete search finds none. The nearest attempt leaves "
            f"{node_names(graph, np.flatnonzero(apart))} cut off from the other nodes",
        )
    return None if answer is False else usable[answer]


def _completes(
    search: _Search, random: np.random.Generator, patience: int, deadline: float
) -> bool:
    missing, moves_left = search.attempt.missing, 0
    least, allowed = missing[0] + 1, patience * len(search.attempt.room)
    while missing[0] and (missing[0] < least or moves_left > 0) and time.monotonic() < deadline:
        if missing[0] < least:
            least, moves_left = missing[0], allowed
        moves = min(MOVES_AT_ONCE, allowed)
        wander(*search, random.integers(2**31, size=(moves, 3)))
        moves_left -= moves
    return not missing[0]
