"""Finding some tree within the degree limits, which is NP-hard, or the reason why there is none.

The means grow ever costlier. A forest within the limits grows greedily. Then nodes with room take
edges from full neighbours, so that the room wanders until it can join two trees; with limit 2,
these are Pósa's rotations. Last, an integer program decides a small graph.
"""

from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph, components
from edgebias._kernels import greedy_forest, kernel, minimum_trees, now, step
from edgebias._runs import progress_bar
from edgebias.fronts.problem.link_cut import LinkCutForest, cut, link, toward
from edgebias.fronts.problem.obstacles import (
    count_obstacle,
    cut_node_obstacle,
    hub_obstacle,
    node_names,
    over_limit,
    smallest_part,
)

_BRIEF, _PATIENT = 5, 1000  # moves for each node, in which the forest has to gain an edge
_MOVES_AT_ONCE = 50_000  # between two chances for Ctrl-C
_MOST_DECIDED = 1000  # edges of a graph that goes to the integer program
_MOST_ROUNDS, _MOST_BRANCHES = 150, 300  # of the integer program


class Incidence(NamedTuple):
    """The usable edges, and those at each node."""

    ends: np.ndarray
    locked: np.ndarray  # the required edges
    first: np.ndarray  # the edges at node v are incident[first[v] : first[v + 1]]
    incident: np.ndarray

    @classmethod
    def of(cls, ends: np.ndarray, locked: np.ndarray) -> "Incidence":
        first = np.append(0, np.bincount(ends.ravel()).cumsum())
        incident = np.argsort(ends.ravel(), kind="stable") // 2
        return cls(ends.astype(np.int64), locked, first, incident)


class Attempt(NamedTuple):
    """A forest within the limits."""

    held: np.ndarray  # a flag for each edge
    room: np.ndarray
    open_nodes: np.ndarray  # its first `opened[0]` entries include each node that has room
    is_open: np.ndarray
    opened: np.ndarray
    missing: np.ndarray  # one element: how many edges the forest lacks to be a tree

    @classmethod
    def empty(cls, edges: int, limits: np.ndarray) -> "Attempt":
        nodes = len(limits)
        return cls(
            held=np.zeros(edges, bool),
            room=limits.astype(np.int64),
            open_nodes=np.arange(nodes),
            is_open=np.ones(nodes, bool),
            opened=np.array([nodes]),
            missing=np.array([nodes - 1]),
        )


def tree_within(
    graph: Graph, degrees: np.ndarray, required: np.ndarray, free: np.ndarray, deadline: float
) -> np.ndarray | None:
    """Return a tree of `required` and `free` edges, earlier ones first, or None if none is found.

    Of required edges that form a ring, the one that closes it is left out, but takes up room.
    """
    required, closing = _without_rings(graph, required, free)
    limits = degrees - np.bincount(graph.ends[closing].ravel(), minlength=graph.nodes)
    usable = np.append(required, free)
    ends = graph.ends[usable]
    held = greedy_forest(graph.nodes, ends[:, 0], ends[:, 1], ends, limits, np.arange(len(ends)))
    if len(held) == graph.nodes - 1:
        return usable[held]

    incidence = Incidence.of(ends, np.arange(len(usable)) < len(required))
    forest, attempt = LinkCutForest.empty(graph.nodes), Attempt.empty(len(usable), limits)
    _add_all(incidence, forest, attempt, held.astype(np.int64))
    with progress_bar("Looking for a tree within the limit", None):
        random = np.random.default_rng(0)
        if _completes(incidence, forest, attempt, random, _BRIEF, deadline):
            return usable[attempt.held]
        if now() < deadline:
            obstacle = (
                cut_node_obstacle(graph, limits, usable, required)
                or hub_obstacle(graph, limits, usable)
                or count_obstacle(graph, limits, usable)
            )
            if obstacle is not None:
                if len(closing):
                    obstacle += ", beside the required edges that close rings"
                raise over_limit(
                    degrees, obstacle, edges_may_help=limits.sum() >= 2 * (graph.nodes - 1)
                )
        if _completes(incidence, forest, attempt, random, _PATIENT, deadline):
            return usable[attempt.held]
        if len(usable) > _MOST_DECIDED:
            return None
        answer = decide(incidence, limits, deadline)
    if answer is True:
        apart = smallest_part(components(graph.nodes, incidence.ends[attempt.held])[1])
        raise over_limit(
            degrees,
            "a complete search finds none. The nearest attempt leaves "
            f"{node_names(graph, np.flatnonzero(apart))} cut off from the other nodes",
        )
    return None if answer is False else usable[answer]


def _without_rings(
    graph: Graph, required: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Split the required edges into a forest and the edges that close its rings."""
    if len(required) == graph.nodes - components(graph.nodes, graph.ends[required])[0]:
        return required, required[:0]
    order = np.append(required, free).astype(np.uint32)
    (tree,) = minimum_trees(graph.nodes, graph.ends, [order])
    in_tree = np.isin(required, tree)
    return required[in_tree], required[~in_tree]


def _completes(
    incidence: Incidence,
    forest: LinkCutForest,
    attempt: Attempt,
    random: np.random.Generator,
    patience: int,
    deadline: float,
) -> bool:
    """Move at random while the forest gains an edge within `patience` moves for each node."""
    allowed = patience * len(attempt.room)
    moves = min(_MOVES_AT_ONCE, allowed)
    moves_left = allowed
    while attempt.missing[0] and moves_left > 0 and now() < deadline:
        missing = attempt.missing[0]
        _wander(incidence, forest, attempt, random.integers(2**31, size=(moves, 3)))
        moves_left = allowed if attempt.missing[0] < missing else moves_left - moves
    return not attempt.missing[0]


@step
def _add(incidence: Incidence, forest: LinkCutForest, attempt: Attempt, edge: int) -> None:
    u, v = incidence.ends[edge, 0], incidence.ends[edge, 1]
    link(forest, u, v)
    attempt.held[edge] = True
    attempt.room[u] -= 1
    attempt.room[v] -= 1
    attempt.missing[0] -= 1


@step
def _drop(incidence: Incidence, forest: LinkCutForest, attempt: Attempt, edge: int) -> None:
    cut(forest, incidence.ends[edge, 0], incidence.ends[edge, 1])
    attempt.held[edge] = False
    attempt.missing[0] += 1
    for side in range(2):
        node = incidence.ends[edge, side]
        attempt.room[node] += 1
        if not attempt.is_open[node]:
            attempt.is_open[node], attempt.open_nodes[attempt.opened[0]] = True, node
            attempt.opened[0] += 1


@kernel
def _add_all(
    incidence: Incidence, forest: LinkCutForest, attempt: Attempt, edges: np.ndarray
) -> None:
    for edge in edges:
        _add(incidence, forest, attempt, edge)


@step
def _open_node(attempt: Attempt, draw: int) -> int:
    """Draw a random node with room, or -1. Full ones leave the list as they are met."""
    while attempt.opened[0]:
        place = draw % attempt.opened[0]
        node = attempt.open_nodes[place]
        if attempt.room[node] > 0:
            return int(node)
        attempt.opened[0] -= 1
        attempt.is_open[node] = False
        attempt.open_nodes[place] = attempt.open_nodes[attempt.opened[0]]
    return -1


@step
def _loose_edge(
    incidence: Incidence, attempt: Attempt, node: int, neighbour: int, draw: int
) -> int:
    """Draw an edge that `node` may drop, or -1. It leads to `neighbour`, unless that is -1."""
    chosen, seen = -1, 0
    for i in range(incidence.first[node], incidence.first[node + 1]):
        edge = incidence.incident[i]
        other = incidence.ends[edge, 0] + incidence.ends[edge, 1] - node
        fits = neighbour < 0 or other == neighbour
        if fits and attempt.held[edge] and not incidence.locked[edge]:
            seen += 1
            if draw % seen == 0:
                chosen = edge
    return chosen


@kernel
def _wander(
    incidence: Incidence, forest: LinkCutForest, attempt: Attempt, draws: np.ndarray
) -> None:
    """Make a move for each row of three random numbers. No move loses an edge."""
    for move in range(len(draws)):
        if attempt.missing[0] == 0:
            return
        u = _open_node(attempt, draws[move, 0])
        if u < 0:
            return
        degree = incidence.first[u + 1] - incidence.first[u]
        edge = incidence.incident[incidence.first[u] + draws[move, 1] % degree]
        if attempt.held[edge]:
            continue
        v = incidence.ends[edge, 0] + incidence.ends[edge, 1] - u
        on_cycle = toward(forest, v, u)
        if attempt.room[v] == 0:
            loose = _loose_edge(incidence, attempt, v, on_cycle, draws[move, 2])
            if loose < 0:
                continue
            _drop(incidence, forest, attempt, loose)
        elif on_cycle >= 0:
            continue
        _add(incidence, forest, attempt, edge)


def decide(incidence: Incidence, limits: np.ndarray, deadline: float) -> np.ndarray | bool:
    """Solve an integer program, forbidding cycles as they turn up.

    Returns a tree as a flag for each edge, or else whether it is proven that there is none.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    nodes, edges = len(incidence.first) - 1, len(incidence.ends)
    at_node = (incidence.ends == np.arange(nodes)[:, None, None]).any(axis=2)
    rules = [
        LinearConstraint(at_node, 1, limits),
        LinearConstraint(np.ones(edges), nodes - 1, nodes - 1),
    ]
    for _ in range(_MOST_ROUNDS):
        if now() >= deadline:
            break
        result = milp(
            np.zeros(edges),
            integrality=1,
            bounds=Bounds(incidence.locked, 1),
            constraints=rules,
            options={"node_limit": _MOST_BRANCHES},
        )
        if result.x is None:
            return bool(result.status == 2)  # SciPy's code for infeasible
        held = np.asarray(result.x > 0.5)
        count, part = components(nodes, incidence.ends[held])
        if count == 1:
            return held
        inside = (part[incidence.ends] == np.arange(count)[:, None, None]).all(axis=2)
        rules.append(LinearConstraint(inside, 0, np.bincount(part) - 1))
    return False
