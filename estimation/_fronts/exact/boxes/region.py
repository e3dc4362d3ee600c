"""Branch and bound over some neighbouring boxes: find their points, or prove them empty.

A subproblem keeps only the corners that no probe has separated from its trees, and its children
inherit those. A new point splits the boxes that hold it, in each subproblem when its turn comes.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, kernel
from edgebias.estimation._fronts.exact.boxes.bounds import (
    KEPT,
    SIZES,
    Probes,
    Scratch,
    Subproblem,
    drop_separated,
    new_probes,
    new_scratch,
    probe,
    steer,
)
from edgebias.estimation._fronts.exact.boxes.children import Children, new_children, shrink, split
from edgebias.estimation._fronts.exact.boxes.corners import copy_vector, exclude, without
from edgebias.estimation._fronts.exact.boxes.fixing import (
    NO_TREE,
    Fixing,
    decide_edges,
    new_fixing,
    price_exchanges,
)
from edgebias.estimation._fronts.exact.boxes.network import Network
from edgebias.estimation._fronts.exact.clock import SLICE, TooLargeError
from edgebias.estimation._fronts.exact.dominance import WIDTH, at_most
from edgebias.estimation._ranks import INDEX

PAUSED, FINISHED, CROWDED, NEEDS_DEPTH = range(4)
_STATE = np.dtype([("depth", np.int64), ("points", np.int64), ("crowded", np.bool_)], align=True)
_MOST_POINTS = 64  # new ones, after which the boxes are better cut into regions anew
_MOST_STACK_BYTES = 2**29


class Found(NamedTuple):
    state: np.ndarray  # one record of _STATE
    points: np.ndarray
    trees: np.ndarray


class Work(NamedTuple):
    probes: Probes
    scratch: Scratch
    fixing: Fixing
    children: Children


class Region:
    """One search, which can pause. It gives up when new points have crowded its boxes."""

    def __init__(self, network: Network, edges: np.ndarray, corners: np.ndarray) -> None:
        self._network, capacity = network, 4 * len(corners) + 16 * _MOST_POINTS
        self._corners = corners
        root = Subproblem(
            size=np.array([(len(edges), network.nodes, len(corners), 0)], SIZES),
            edge=edges,
            u=network.u[edges],
            v=network.v[edges],
            base=np.zeros(WIDTH),
            room=network.room,
            corners=np.resize(corners, (capacity, WIDTH)),
            direction=np.ones(WIDTH),
            penalty=np.zeros(len(network.room)),
        )
        self._stack = _deepened(Subproblem(*(part[None] for part in root)), 15)
        scratch, fixing = (
            new_scratch(network, len(edges), capacity),
            new_fixing(len(edges), capacity),
        )
        children = new_children(network, scratch.order, fixing.fate)
        self._work = Work(new_probes(network, len(edges)), scratch, fixing, children)
        trees = np.empty((_MOST_POINTS, network.nodes - 1), INDEX)
        self._found = Found(np.zeros(1, _STATE), np.empty((_MOST_POINTS, WIDTH)), trees)

    def advance(self) -> int:
        """Go on for one slice of time. Return PAUSED, FINISHED or CROWDED."""
        status = _search(self._network, self._stack, self._work, self._found, SLICE)
        if status == NEEDS_DEPTH:
            self._stack = _deepened(self._stack, len(self._stack.size))
            return PAUSED
        return status

    def trees(self) -> np.ndarray:
        return self._found.trees[: self._found.state[0]["points"]].copy()

    def empty_corners(self) -> np.ndarray:
        """After FINISHED, no tree lies in what the new points leave of the boxes."""
        return without(self._corners, self._found.points[: self._found.state[0]["points"]])


def _deepened(stack: Subproblem, more: int) -> Subproblem:
    if sum(part[0].nbytes for part in stack) * more > _MOST_STACK_BYTES:
        raise TooLargeError
    deeper = Subproblem(*(np.empty((len(a) + more, *a.shape[1:]), a.dtype) for a in stack))
    for new, old in zip(deeper, stack):
        new[: len(old)] = old
    return deeper


@kernel
def _search(network: Network, stack: Subproblem, work: Work, found: Found, budget: int) -> int:
    """Depth first, for about `budget` edge visits. The subproblems up to `depth` are open."""
    state = found.state[0]
    while state.depth >= 0:
        if state.depth + 1 == len(stack.size):
            return NEEDS_DEPTH
        if budget <= 0:
            return PAUSED
        sub, branch = _level(stack, state.depth), NO_TREE
        size = sub.size[0]
        made = _bound(network, sub, work, found)
        budget -= (made + 4) * (size.edges + size.corners + 8)
        if state.crowded:
            return CROWDED
        if size.corners and size.nodes > 1:
            for slot in range(min(made, KEPT)):
                price_exchanges(network, sub, work.probes, slot, work.scratch, work.fixing)
            branch = decide_edges(sub, work.probes, min(made, KEPT), work.fixing)

        edge, edges = sub.edge[max(branch, 0)], size.edges
        if branch == NO_TREE or not shrink(network, sub, sub, work.children, branch):
            state.depth -= 1
        # A minor that has lost half of its edges is probed again before it is split.
        elif 2 * size.edges > edges and sub.edge[size.edges - 1] == edge:
            state.depth += split(network, sub, _level(stack, state.depth + 1), work.children)
    return FINISHED


@inlined
def _level(stack: Subproblem, depth: int) -> Subproblem:
    return Subproblem(
        stack.size[depth],
        stack.edge[depth],
        stack.u[depth],
        stack.v[depth],
        stack.base[depth],
        stack.room[depth],
        stack.corners[depth],
        stack.direction[depth],
        stack.penalty[depth],
    )


@inlined
def _bound(network: Network, sub: Subproblem, work: Work, found: Found) -> int:
    """Probe until no corner is left or probing stops paying. Return the number of probes."""
    size, probes, scratch = sub.size[0], work.probes, work.scratch
    _catch_up(sub, found, scratch.nearest)
    for i in range(size.edges):
        scratch.order[i] = i
    made, idle, patience = 0, 0, 3 + min(len(sub.room) // 4, 1 + 200_000 // (size.edges + 1))
    while size.corners:
        slot, before = made % KEPT, size.corners
        made += 1
        if not probe(network, sub, probes, slot, scratch):
            size.corners = 0
            break
        if _is_new(sub, scratch):
            _record(sub, work.children.contracted, probes.tree[slot], scratch.totals, found)
            _catch_up(sub, found, scratch.nearest)
        target = drop_separated(sub, probes, slot, scratch)
        idle += size.corners >= 0.9 * before
        if size.corners == 0 or size.nodes == 1 or idle == patience or made == patience + 5:
            break
        steer(network, sub, sub.corners[target], scratch)
    return made


@inlined
def _is_new(sub: Subproblem, scratch: Scratch) -> bool:
    """Whether the last probe's tree keeps the degree limit and lies in an open box."""
    for excess in scratch.excess:
        if excess > 0:
            return False
    inside = False
    for i in range(sub.size[0].corners):
        inside |= at_most(scratch.totals, sub.corners[i])
    return inside


@inlined
def _record(
    sub: Subproblem, contracted: np.ndarray, tree: np.ndarray, totals: np.ndarray, found: Found
) -> None:
    state, taken = found.state[0], len(contracted) + 1 - sub.size[0].nodes
    copy_vector(totals, found.points[state.points])
    for i in range(len(contracted)):
        found.trees[state.points, i] = contracted[i] if i < taken else sub.edge[tree[i - taken]]
    state.points += 1
    state.crowded = state.points == len(found.points)


@inlined
def _catch_up(sub: Subproblem, found: Found, nearest: np.ndarray) -> None:
    """Split the subproblem's boxes by the points that were found since its last turn."""
    size, state = sub.size[0], found.state[0]
    while size.points_seen < state.points and not state.crowded:
        size.corners = exclude(sub.corners, size.corners, found.points[size.points_seen])
        size.points_seen += 1
        state.crowded = size.corners < 0
    if state.crowded:
        size.corners = 0
    for i in range(size.corners):
        nearest[i] = np.inf
