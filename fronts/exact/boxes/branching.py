"""Branch and bound over a region of neighbouring boxes: find their points, or prove them empty.

A subproblem keeps only the corners that no probe has separated from its trees, and its children
inherit those. A new point splits the boxes that hold it, in each subproblem when its turn comes.

Forcing an edge into a probe's tree, or out of it, raises the bound by at least its cheapest
exchange. If that leaves no corner with slack under all probes, the edge is decided. The minor
shrinks by the decided edges, and is split on one of the others.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import (
    INDEX,
    Forest,
    find,
    has_room,
    inlined,
    kernel,
    root_listed,
    signed,
    step,
    take_room,
)
from edgebias.fronts.exact.boxes.bounding import (
    KEPT,
    MOST_NEW_POINTS,
    SIZES,
    NewPoints,
    Probes,
    Probing,
    Subproblem,
    bound,
    dot,
    new_probes,
    new_probing,
    no_new_points,
)
from edgebias.fronts.exact.boxes.box_graph import BoxGraph
from edgebias.fronts.exact.boxes.corners import without
from edgebias.fronts.exact.clock import SLICE, TooLargeError
from edgebias.fronts.exact.cycles import climb
from edgebias.fronts.exact.point_index import WIDTH, copy_vector, precedes
from edgebias.fronts.exact.splicing import spliced

PAUSED, FINISHED, CROWDED, _NEEDS_DEPTH = range(4)
_FREE, _TAKEN, _DELETED = range(3)
_NO_TREE, _NO_BRANCH = -2, -1
_MOST_STACK_BYTES = 2**29


class _Fixing(NamedTuple):
    """The reduced costs of a subproblem's probes, and what they decide."""

    to_take: np.ndarray  # (edges, KEPT): how much taking an edge raises each probe's bound
    to_delete: np.ndarray
    slack: np.ndarray  # (corners, KEPT)
    per_slack: np.ndarray  # 1 / each probe's greatest slack
    fate: np.ndarray  # _FREE, _TAKEN or _DELETED for each edge of the minor


class _Shrinking(NamedTuple):
    """What it takes to make a child's minor from its parent's."""

    order: np.ndarray  # places in the parent's minor, by their last cost
    fate: np.ndarray  # of each of those
    contracted: np.ndarray  # a subproblem's contracted edges are the first of these
    group: np.ndarray
    label: np.ndarray  # a group's node in the child
    minor: np.ndarray  # the child's edge, u and v, while the parent's are still needed


class _Workspace(NamedTuple):
    probes: Probes
    probing: Probing
    fixing: _Fixing
    shrinking: _Shrinking
    depth: np.ndarray  # one element: the subproblems of the stack up to this one are open


class Region:
    """The search of some boxes, which can pause. It gives up when new points have crowded them."""

    def __init__(self, graph: BoxGraph, edges: np.ndarray, corners: np.ndarray) -> None:
        self._graph, self._corners = graph, corners
        capacity = 4 * len(corners) + 16 * MOST_NEW_POINTS
        root = Subproblem(
            size=np.array([(len(edges), graph.nodes, len(corners), 0)], SIZES),
            edge=edges,
            u=graph.u[edges],
            v=graph.v[edges],
            base=np.zeros(WIDTH),
            room=graph.room,
            corners=np.resize(corners, (capacity, WIDTH)).T,
            direction=np.sign(graph.most),
            penalty=np.zeros(len(graph.room)),
        )
        self._stack = _deepened(Subproblem(*(part[None] for part in root)), 15)
        self._new = no_new_points(graph.nodes)
        self._work = _new_workspace(graph, len(edges), capacity, self._new.contracted)

    def advance(self) -> int:
        """Go on for one slice of time. Return PAUSED, FINISHED or CROWDED."""
        status = _search_region(self._graph, self._stack, self._work, self._new, SLICE)
        if status == _NEEDS_DEPTH:
            self._stack = _deepened(self._stack, len(self._stack.size))
            return PAUSED
        return status

    def trees(self) -> np.ndarray:
        """Return the trees of the new points."""
        return self._new.trees[: self._new.state[0]["count"]].copy()

    def empty_corners(self) -> np.ndarray:
        """Return what the new points leave of the boxes. After FINISHED, no tree lies there."""
        return without(self._corners, self._new.points[: self._new.state[0]["count"]])


def _new_workspace(graph: BoxGraph, edges: int, corners: int, contracted: np.ndarray) -> _Workspace:
    probing = new_probing(graph, edges, corners)
    fixing = _Fixing(
        to_take=np.empty((edges, KEPT)),
        to_delete=np.empty((edges, KEPT)),
        slack=np.empty((corners, KEPT)),
        per_slack=np.empty(KEPT),
        fate=np.empty(edges, np.uint8),
    )
    shrinking = _Shrinking(
        order=probing.order,
        fate=fixing.fate,
        contracted=contracted,
        group=np.empty(graph.nodes, INDEX),
        label=np.empty(graph.nodes, INDEX),
        minor=np.empty((edges, 3), INDEX),
    )
    return _Workspace(new_probes(graph, edges), probing, fixing, shrinking, np.zeros(1, np.int64))


def _deepened(stack: Subproblem, more: int) -> Subproblem:
    """Return a copy of the stack with room for `more` subproblems."""
    if sum(part[0].nbytes for part in stack) * more > _MOST_STACK_BYTES:
        raise TooLargeError
    deeper = Subproblem(*(np.empty((len(a) + more, *a.shape[1:]), a.dtype) for a in stack))
    for new, old in zip(deeper, stack):
        new[: len(old)] = old
    return deeper


@kernel
def _search_region(
    graph: BoxGraph, stack: Subproblem, work: _Workspace, new: NewPoints, budget: int
) -> int:
    """Search depth first for about `budget` edge visits, and return why the search stopped."""
    depth = work.depth
    while depth[0] >= 0:
        if depth[0] + 1 == len(stack.size):
            return _NEEDS_DEPTH
        if budget <= 0:
            return PAUSED
        sub = _level(stack, depth[0])
        size = sub.size[0]
        made = bound(graph, sub, work.probes, work.probing, new)
        budget -= (made + 4) * (size.edges + size.corners + 8)
        if new.state[0].crowded:
            return CROWDED

        branch = _NO_TREE
        if size.corners and size.nodes > 1:
            used = min(made, KEPT)
            for slot in range(used):
                _price_exchanges(graph, sub, work.probes, slot, work.probing.forest, work.fixing)
            branch = _decide_edges(sub, work.probes, used, work.fixing)

        branch_edge, edges_before = sub.edge[max(branch, 0)], size.edges
        if branch == _NO_TREE or not _shrink(graph, sub, sub, work.shrinking, branch):
            depth[0] -= 1
        # A minor that has lost half of its edges is probed again before it is split.
        elif 2 * size.edges > edges_before and sub.edge[size.edges - 1] == branch_edge:
            has_trees = _split(graph, sub, _level(stack, depth[0] + 1), work.shrinking)
            if has_trees:
                depth[0] += 1
    return FINISHED


@inlined
def _level(stack: Subproblem, depth: int) -> Subproblem:
    """Return one subproblem of the stack, as a view."""
    return Subproblem(
        size=stack.size[depth],
        edge=stack.edge[depth],
        u=stack.u[depth],
        v=stack.v[depth],
        base=stack.base[depth],
        room=stack.room[depth],
        corners=stack.corners[depth],
        direction=stack.direction[depth],
        penalty=stack.penalty[depth],
    )


@spliced
def _price_exchanges(
    graph: BoxGraph, sub: Subproblem, probes: Probes, slot: int, forest: Forest, fixing: _Fixing
) -> None:
    """Find one probe's reduced costs.

    Without a degree limit, an exchange for an edge that is worse in every weight does not count:
    the opposite exchange would improve the tree that it leads to.
    """
    size, cost = sub.size[0], probes.cost[slot]
    tree = probes.tree[slot, : size.nodes - 1]
    root_listed(sub.u, sub.v, tree, forest)
    for i in range(size.edges):
        fixing.to_take[i, slot], fixing.to_delete[i, slot] = np.inf, 0.0
    for held in tree:
        fixing.to_take[held, slot], fixing.to_delete[held, slot] = 0.0, np.inf
    for i in range(size.edges):
        if fixing.to_take[i, slot] == 0:
            continue
        u, v, cheapest = sub.u[i], sub.v[i], np.inf
        while u != v:
            j, u, v = climb(forest, u, v)
            price = cost[i] - cost[j]
            if len(sub.room) == 0 and precedes(graph.weights, sub.edge[j], sub.edge[i]):
                price = np.inf
            cheapest = min(cheapest, price)
            fixing.to_delete[j, slot] = min(fixing.to_delete[j, slot], price)
        fixing.to_take[i, slot] = cheapest


@spliced
def _decide_edges(sub: Subproblem, probes: Probes, used: int, fixing: _Fixing) -> int:
    """Set each edge's fate. Return the free edge whose two branches raise the bounds most."""
    size = sub.size[0]
    _tabulate_slack(sub, probes, used, fixing)
    slack = fixing.slack[: size.corners]
    branch, best = _NO_BRANCH, -1.0
    for i in range(size.edges):
        taking = _slack_used(fixing.to_take[i], fixing.per_slack, used)
        deleting = _slack_used(fixing.to_delete[i], fixing.per_slack, used)
        can_take = taking < 1.001 and _affordable(fixing.to_take[i], slack)
        can_delete = deleting < 1.001 and _affordable(fixing.to_delete[i], slack)
        if can_take and can_delete:
            fixing.fate[i] = _FREE
            score = (taking + 0.1) * (deleting + 0.02)
            if score > best:
                branch, best = i, score
        elif can_take:
            fixing.fate[i] = _TAKEN
        elif can_delete:
            fixing.fate[i] = _DELETED
        else:
            return _NO_TREE
    return branch


@spliced
def _tabulate_slack(sub: Subproblem, probes: Probes, used: int, fixing: _Fixing) -> None:
    """Set each corner's slack under each probe. It is infinite under those not `used`."""
    for slot in range(KEPT):
        greatest = 1e-300
        factors, least_cost = probes.factors[slot], probes.bound[slot]
        for i in range(sub.size[0].corners):
            slack = dot(factors, sub.corners[:, i]) - least_cost
            fixing.slack[i, slot] = slack if slot < used else np.inf
            greatest = slack if slack > greatest else greatest
        fixing.per_slack[slot] = 1 / greatest


@inlined
def _slack_used(prices: np.ndarray, per_slack: np.ndarray, used: int) -> float:
    """Return the greatest part of a probe's greatest slack that the prices use up."""
    share = 0.0
    for slot in range(used):
        share = max(share, prices[slot] * per_slack[slot])
    return share


@inlined
def _affordable(prices: np.ndarray, slack: np.ndarray) -> bool:
    """Return whether some corner has the slack for these prices under every probe."""
    for corner in range(len(slack)):
        exceeded = False
        for slot in range(KEPT):
            exceeded |= prices[slot] > slack[corner, slot]
        if not exceeded:
            return True
    return False


@spliced
def _split(graph: BoxGraph, sub: Subproblem, child: Subproblem, shrinking: _Shrinking) -> bool:
    """Let the child take the subproblem's last edge, and the subproblem delete it.

    The child is searched first, so both find their contracted edges at the start of `contracted`.
    Return whether the child has trees.
    """
    size = sub.size[0]
    for i in range(size.edges):
        shrinking.order[i], shrinking.fate[i] = i, _FREE
    shrinking.fate[size.edges - 1] = _TAKEN
    _inherit(sub, child)
    has_trees = _shrink(graph, sub, child, shrinking, signed(_NO_BRANCH))
    size.edges -= 1
    return has_trees


@spliced
def _inherit(sub: Subproblem, child: Subproblem) -> None:
    """Copy all but the minor into the child."""
    child.size[0] = sub.size[0]
    copy_vector(sub.base, child.base)
    copy_vector(sub.direction, child.direction)
    for site in range(len(sub.room)):
        child.room[site], child.penalty[site] = sub.room[site], sub.penalty[site]
    for j in range(WIDTH):
        for i in range(sub.size[0].corners):
            child.corners[j, i] = sub.corners[j, i]


@step
def _shrink(
    graph: BoxGraph, sub: Subproblem, child: Subproblem, shrinking: _Shrinking, last: int
) -> bool:
    """Contract and delete the decided edges, into `child`, which may be the subproblem itself.

    The free edges follow in their order, but `last` comes last. Return whether the contracted
    edges close no cycle and keep the degree limit.
    """
    if not _contract(graph, sub, child, shrinking):
        return False
    size, group, label, minor = sub.size[0], shrinking.group, shrinking.label, shrinking.minor
    nodes = kept = 0
    for node in range(size.nodes):
        label[node] = nodes
        nodes += group[node] == node
    turns = size.edges if last == _NO_BRANCH else size.edges + 1
    for turn in range(turns):
        is_last = turn == size.edges
        i = INDEX(last if is_last else shrinking.order[turn])
        if shrinking.fate[i] == _FREE and (is_last or i != last):
            u, v = label[find(group, sub.u[i])], label[find(group, sub.v[i])]
            minor[kept, 0], minor[kept, 1], minor[kept, 2] = sub.edge[i], u, v
            kept += u != v and has_room(graph.sites, child.room, sub.edge[i])
    for place in range(kept):
        child.edge[place] = minor[place, 0]
        child.u[place], child.v[place] = minor[place, 1], minor[place, 2]
    child.size[0].edges, child.size[0].nodes = kept, nodes
    return True


@spliced
def _contract(graph: BoxGraph, sub: Subproblem, child: Subproblem, shrinking: _Shrinking) -> bool:
    """Put the taken edges into all of the child's trees. Return whether that is possible."""
    size, group = sub.size[0], shrinking.group
    for node in range(size.nodes):
        group[node] = node
    taken = graph.nodes - size.nodes
    for i in range(size.edges):
        if shrinking.fate[i] == _TAKEN:
            u, v, edge = find(group, sub.u[i]), find(group, sub.v[i]), sub.edge[i]
            if u == v or not has_room(graph.sites, child.room, edge):
                return False
            take_room(graph.sites, child.room, edge, signed(1))
            group[u], shrinking.contracted[taken] = v, edge
            taken += 1
            for j in range(WIDTH):
                child.base[j] += graph.weights[edge, j]
    return True
