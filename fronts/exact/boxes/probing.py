"""The probes of one subproblem, and the new points that they come upon."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, find, inlined, step
from edgebias.fronts.exact.boxes.bounds import (
    KEPT,
    Probes,
    Scratch,
    Subproblem,
    drop_separated,
    keeps_limit,
    probe,
    steer,
    weigh,
)
from edgebias.fronts.exact.boxes.corners import copy_vector, exclude
from edgebias.fronts.exact.boxes.network import Network, fits, take
from edgebias.fronts.exact.dominance import WIDTH, at_most

MOST_POINTS = 32  # new ones, after which the boxes are better cut into regions anew
_STATE = np.dtype([("points", np.int64), ("crowded", np.bool_)], align=True)
_REACH = 1.5
_MOST_VISITS = 2_000_000  # of edges, by the probes of one subproblem


class Found(NamedTuple):
    state: np.ndarray  # one record of _STATE
    points: np.ndarray
    trees: np.ndarray
    contracted: np.ndarray  # a subproblem's contracted edges are the first of these
    greedy: np.ndarray  # places in the minor


def new_found(nodes: int, contracted: np.ndarray) -> Found:
    points, trees = np.empty((MOST_POINTS, WIDTH)), np.empty((MOST_POINTS, nodes - 1), INDEX)
    return Found(np.zeros(1, _STATE), points, trees, contracted, np.empty(nodes - 1, INDEX))


@inlined
def bound(network: Network, sub: Subproblem, probes: Probes, scratch: Scratch, found: Found) -> int:
    """Probe until no corner is left or probing stops paying. Return the number of probes."""
    size, limited = sub.size[0], len(sub.room) > 0
    _begin(sub, scratch, found)
    # Penalties take many more steps to settle than a direction does, above all at the root.
    patience = (80 if size.edges == len(sub.edge) else 8) if limited else 3
    made, idle, reach, least = 0, 0, _REACH, np.inf
    while size.corners:
        slot, before = made % KEPT, size.corners
        made += 1
        if not probe(network, sub, probes, slot, scratch):
            size.corners = 0
            break
        _offer(sub, probes.tree[slot], scratch, found)
        target = drop_separated(sub, probes, slot, scratch)
        if size.corners == 0 or size.nodes == 1 or made * size.edges > _MOST_VISITS:
            break
        closer = limited and scratch.nearest[target] < 0.99 * least
        if size.corners >= 0.9 * before and not closer:
            idle += 1
            reach *= 1 - 2 * limited / patience
        if idle == patience or made == 3 * patience:
            break
        least = min(least, scratch.nearest[target])
        steer(network, sub, sub.corners[:, target], scratch, reach)

    greedy = found.greedy[: size.nodes - 1]
    if limited and size.corners and _grow_within_limit(network, sub, scratch, greedy):
        weigh(network, sub, greedy, scratch)
        _offer(sub, greedy, scratch, found)
    return made


@inlined
def _begin(sub: Subproblem, scratch: Scratch, found: Found) -> None:
    _catch_up(sub, found, scratch.nearest)
    for i in range(sub.size[0].edges):
        scratch.order[i] = i
    for site in range(len(sub.room)):
        scratch.drift[site] = 0.0


@inlined
def _grow_within_limit(
    network: Network, sub: Subproblem, scratch: Scratch, tree: np.ndarray
) -> bool:
    """Kruskal's algorithm under the last costs, passing over edges that break the limit."""
    group, room, grown = scratch.forest.group, scratch.excess, 0
    for node in range(len(tree) + 1):
        group[node] = node
    for site in range(len(room)):
        room[site] = sub.room[site]
    for i in scratch.order[: sub.size[0].edges]:
        u, v = find(group, sub.u[i]), find(group, sub.v[i])
        if u != v and fits(network, room, sub.edge[i]):
            take(network, room, sub.edge[i], 1)
            group[u], tree[grown] = v, i
            grown += 1
    return grown == len(tree)


@inlined
def _offer(sub: Subproblem, tree: np.ndarray, scratch: Scratch, found: Found) -> None:
    """Keep the tree that was just weighed, if it keeps the limit and lies in an open box."""
    holders = 0
    for i in range(sub.size[0].corners if keeps_limit(scratch) else 0):
        holders += at_most(scratch.totals, sub.corners[:, i])
    if holders:
        _record(sub, tree, scratch, found)


@step
def _record(sub: Subproblem, tree: np.ndarray, scratch: Scratch, found: Found) -> None:
    state, taken = found.state[0], len(found.contracted) + 1 - sub.size[0].nodes
    copy_vector(scratch.totals, found.points[state.points])
    whole = found.trees[state.points]
    for i in range(len(whole)):
        whole[i] = found.contracted[i] if i < taken else sub.edge[tree[i - taken]]
    state.points += 1
    state.crowded = state.points == len(found.points)
    _catch_up(sub, found, scratch.nearest)


@inlined
def _catch_up(sub: Subproblem, found: Found, nearest: np.ndarray) -> None:
    """Split the subproblem's boxes by the points that were found since its last turn."""
    size, state = sub.size[0], found.state[0]
    while size.points_seen < state.points and not state.crowded:
        size.corners = exclude(sub.corners.T, size.corners, found.points[size.points_seen])
        size.points_seen += 1
        state.crowded = size.corners < 0
    if state.crowded:
        size.corners = 0
    for i in range(size.corners):
        nearest[i] = np.inf
