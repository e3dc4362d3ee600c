"""Branch and bound over some neighbouring boxes: find their points, or prove them empty.

A subproblem keeps only the corners that no probe has separated from its trees, and its children
inherit those. A new point splits the boxes that hold it, in each subproblem when its turn comes.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, kernel
from edgebias.fronts.exact.boxes.bounds import (
    KEPT,
    SIZES,
    Probes,
    Scratch,
    Subproblem,
    new_probes,
    new_scratch,
)
from edgebias.fronts.exact.boxes.children import Children, new_children, shrink, split
from edgebias.fronts.exact.boxes.corners import without
from edgebias.fronts.exact.boxes.fixing import (
    NO_TREE,
    Fixing,
    decide_edges,
    new_fixing,
    price_exchanges,
)
from edgebias.fronts.exact.boxes.network import Network
from edgebias.fronts.exact.boxes.probing import MOST_POINTS, Found, bound, new_found
from edgebias.fronts.exact.clock import SLICE, TooLargeError
from edgebias.fronts.exact.dominance import WIDTH

PAUSED, FINISHED, CROWDED, NEEDS_DEPTH = range(4)
_MOST_STACK_BYTES = 2**29


class Work(NamedTuple):
    probes: Probes
    scratch: Scratch
    fixing: Fixing
    children: Children
    depth: np.ndarray  # one element: the subproblems of the stack up to this one are open


class Region:
    """One search, which can pause. It gives up when new points have crowded its boxes."""

    def __init__(self, network: Network, edges: np.ndarray, corners: np.ndarray) -> None:
        self._network, capacity = network, 4 * len(corners) + 16 * MOST_POINTS
        self._corners = corners
        root = Subproblem(
            size=np.array([(len(edges), network.nodes, len(corners), 0)], SIZES),
            edge=edges,
            u=network.u[edges],
            v=network.v[edges],
            base=np.zeros(WIDTH),
            room=network.room,
            corners=np.resize(corners, (capacity, WIDTH)).T,
            direction=np.sign(network.most),
            penalty=np.zeros(len(network.room)),
        )
        self._stack = _deepened(Subproblem(*(part[None] for part in root)), 15)
        scratch, fixing = (
            new_scratch(network, len(edges), capacity),
            new_fixing(len(edges), capacity),
        )
        children = new_children(network, scratch.order, fixing.fate)
        probes, depth = new_probes(network, len(edges)), np.zeros(1, np.int64)
        self._work = Work(probes, scratch, fixing, children, depth)
        self._found = new_found(network.nodes, children.contracted)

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
    """Depth first, for about `budget` edge visits."""
    depth = work.depth
    while depth[0] >= 0:
        if depth[0] + 1 == len(stack.size):
            return NEEDS_DEPTH
        if budget <= 0:
            return PAUSED
        sub, branch = _level(stack, depth[0]), NO_TREE
        size = sub.size[0]
        made = bound(network, sub, work.probes, work.scratch, found)
        budget -= (made + 4) * (size.edges + size.corners + 8)
        if found.state[0].crowded:
            return CROWDED
        if size.corners and size.nodes > 1:
            for slot in range(min(made, KEPT)):
                price_exchanges(network, sub, work.probes, slot, work.scratch, work.fixing)
            branch = decide_edges(sub, work.probes, min(made, KEPT), work.fixing)

        edge, edges = sub.edge[max(branch, 0)], size.edges
        if branch == NO_TREE or not shrink(network, sub, sub, work.children, branch):
            depth[0] -= 1
        # A minor that has lost half of its edges is probed again before it is split.
        elif 2 * size.edges > edges and sub.edge[size.edges - 1] == edge:
            depth[0] += split(network, sub, _level(stack, depth[0] + 1), work.children)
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
