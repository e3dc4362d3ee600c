"""Finding some tree within a degree limit, which is NP-hard.

A forest within the limit grows greedily. Then nodes with room take edges from full neighbours, so
that the room wanders until it can join two trees. With limit 2, these are Pósa's rotations.
"""

import time
from typing import NamedTuple

import numpy as np

from edgebias._graph import components
from edgebias._kernels import kernel, step
from edgebias.fronts.problem.link_cut import Forest, cut, link, toward

MOVES_AT_ONCE = 50_000
_MOST_ROUNDS, _MOST_BRANCHES = 150, 300  # of the integer program


class Network(NamedTuple):
    ends: np.ndarray
    locked: np.ndarray  # the required edges
    first: np.ndarray  # the edges at node v are incident[first[v] : first[v + 1]]
    incident: np.ndarray

    @classmethod
    def of(cls, ends: np.ndarray, locked: np.ndarray) -> "Network":
        first = np.append(0, np.bincount(ends.ravel()).cumsum())
        return cls(ends.astype(np.int64), locked, first, np.argsort(ends.ravel()) // 2)


class Attempt(NamedTuple):
    held: np.ndarray  # a flag for each edge
    room: np.ndarray
    open_nodes: np.ndarray  # its first `opened[0]` entries include each node that has room
    is_open: np.ndarray
    opened: np.ndarray
    missing: np.ndarray  # one element: how many edges the forest lacks to be a tree

    @classmethod
    def empty(cls, nodes: int, edges: int, limit: int) -> "Attempt":
        held, room, is_open = np.zeros(edges, bool), np.full(nodes, limit), np.ones(nodes, bool)
        return cls(held, room, np.arange(nodes), is_open, np.array([nodes]), np.array([nodes - 1]))


@step
def _add(network: Network, forest: Forest, attempt: Attempt, edge: int) -> None:
    u, v = network.ends[edge, 0], network.ends[edge, 1]
    link(forest, u, v)
    attempt.held[edge] = True
    attempt.room[u] -= 1
    attempt.room[v] -= 1
    attempt.missing[0] -= 1


@step
def _drop(network: Network, forest: Forest, attempt: Attempt, edge: int) -> None:
    cut(forest, network.ends[edge, 0], network.ends[edge, 1])
    attempt.held[edge] = False
    attempt.missing[0] += 1
    for side in range(2):
        node = network.ends[edge, side]
        attempt.room[node] += 1
        if not attempt.is_open[node]:
            attempt.is_open[node], attempt.open_nodes[attempt.opened[0]] = True, node
            attempt.opened[0] += 1


@kernel
def grow(network: Network, forest: Forest, attempt: Attempt, order: np.ndarray) -> None:
    """Kruskal's algorithm, passing over the edges at full nodes."""
    for edge in order:
        u, v = network.ends[edge, 0], network.ends[edge, 1]
        if attempt.room[u] > 0 and attempt.room[v] > 0 and toward(forest, u, v) < 0:
            _add(network, forest, attempt, edge)


@step
def _open_node(attempt: Attempt, draw: int) -> int:
    """A random node with room. Full ones leave the list as they are met."""
    while True:
        place = draw % attempt.opened[0]
        node = attempt.open_nodes[place]
        if attempt.room[node] > 0:
            return int(node)
        attempt.opened[0] -= 1
        attempt.is_open[node] = False
        attempt.open_nodes[place] = attempt.open_nodes[attempt.opened[0]]


@step
def _loose_edge(network: Network, attempt: Attempt, node: int, neighbour: int, draw: int) -> int:
    """An edge that `node` may drop, or -1. It leads to `neighbour`, unless that is -1."""
    chosen, seen = -1, 0
    for i in range(network.first[node], network.first[node + 1]):
        edge = network.incident[i]
        other = network.ends[edge, 0] + network.ends[edge, 1] - node
        fits = neighbour < 0 or other == neighbour
        if fits and attempt.held[edge] and not network.locked[edge]:
            seen += 1
            if draw % seen == 0:
                chosen = edge
    return chosen


@kernel
def wander(network: Network, forest: Forest, attempt: Attempt, draws: np.ndarray) -> None:
    """Make a move for each row of three random numbers. No move loses an edge."""
    for move in range(len(draws)):
        if attempt.missing[0] == 0:
            return
        u = _open_node(attempt, draws[move, 0])
        degree = network.first[u + 1] - network.first[u]
        edge = network.incident[network.first[u] + draws[move, 1] % degree]
        if attempt.held[edge]:
            continue
        v = network.ends[edge, 0] + network.ends[edge, 1] - u
        on_cycle = toward(forest, v, u)
        if attempt.room[v] == 0:
            loose = _loose_edge(network, attempt, v, on_cycle, draws[move, 2])
            if loose < 0:
                continue
            _drop(network, forest, attempt, loose)
        elif on_cycle >= 0:
            continue
        _add(network, forest, attempt, edge)


def decide(network: Network, limit: int, deadline: float) -> np.ndarray | bool:
    """Solve an integer program, forbidding cycles as they turn up.

    Returns a tree as a flag for each edge, or else whether it is proven that there is none.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    nodes, edges = len(network.first) - 1, len(network.ends)
    at_node = (network.ends == np.arange(nodes)[:, None, None]).any(axis=2)
    rules = [
        LinearConstraint(at_node, 1, limit),
        LinearConstraint(np.ones(edges), *[nodes - 1] * 2),
    ]
    for _ in range(_MOST_ROUNDS):
        if time.monotonic() >= deadline:
            break
        result = milp(
            np.zeros(edges),
            integrality=1,
            bounds=Bounds(network.locked, 1),
            constraints=rules,
            options={"node_limit": _MOST_BRANCHES},
        )
        if result.x is None:
            return bool(result.status == 2)  # SciPy's code for infeasible
        held = np.asarray(result.x > 0.5)
        count, part = components(nodes, network.ends[held])
        if count == 1:
            return held
        inside = (part[network.ends] == np.arange(count)[:, None, None]).all(axis=2)
        rules.append(LinearConstraint(inside, 0, np.bincount(part) - 1))
    return False
