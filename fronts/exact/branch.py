"""Branch and bound in one triangle between two supported points.

The staircase of known points is proven from right to left, a corner at a time: is there a tree
with w1 ≤ X and w2 ≤ Y, just inside the corner? A node of that search is dropped when some
weighted sum separates its trees from the corner. Otherwise the best direction's reduced costs
fix most edges by the cut and cycle rules, and the search branches on one of the rest.

Weights are whole numbers whose sums stay below 2**53, so vectors are exact. Weighted sums may
round, so they only ever prune by more than their greatest error.
"""

from typing import Any, NamedTuple

import numpy as np

from edgebias._kernels import (
    INDEX,
    Minor,
    copy_edge,
    find,
    inlined,
    kernel,
    mark_tree,
    signed,
    sort_edges,
    step,
    window,
)
from edgebias.fronts.exact.exchanges import Space, admit, scan_exchanges
from edgebias.fronts.exact.staircase import Staircase, improves, last_within

PAUSED, FINISHED, NEEDS_SLOTS, NEEDS_STORE = range(4)
_ATTEMPTS = 40  # directions to try on one node

# A node of the search: where its minor is in the store, the totals of its contracted edges, and
# the direction (a, b) that bounded it or its parent best.
_NODE = np.dtype(
    [(name, np.int64) for name in ("start", "count", "nodes")]
    + [(name, np.float64) for name in ("x", "y", "a", "b")]
)
Node = Any  # a record of that type


class State(NamedTuple):
    """The open nodes are `stack[1 : depth + 1]`. `stack[0]` is the whole triangle, and stays."""

    stack: np.ndarray
    store: Minor
    depth: np.ndarray
    limit: np.ndarray  # X of the corner at hand. Every point with x > X + 1 is proven.
    error: tuple[float, float]  # (a, b) · error is the most that a tree's cost is off by


def new_state(weights: np.ndarray, store: Minor, corners: np.ndarray) -> State:
    (left_x, left_y), (right_x, right_y) = corners
    stack = np.empty(len(weights) + 3, _NODE)
    stack[0] = 0, len(weights), store.nodes, 0, 0, left_y - right_y, right_x - left_x
    error_x, error_y = (1e-15 * store.nodes * np.abs(weights).max(axis=0)).tolist()
    return State(stack, store, np.zeros(1, np.int64), np.array([right_x]), (error_x, error_y))


@kernel
def search(state: State, staircase: Staircase, space: Space, budget: int) -> int:
    """Go on for about `budget` edge visits, and say why the search stopped."""
    while budget > 0:
        if 2 * staircase.used[0] > len(staircase.trees):
            return NEEDS_SLOTS
        if state.depth[0] == 0:
            whole = window(state.store, signed(0), len(space.weights), state.store.nodes)
            if staircase.explored[0] < staircase.used[0]:
                _search_locally(whole, staircase, space)
                budget -= len(whole.edge)
                continue
            if not _open_next_corner(state, staircase):
                return FINISHED

        node, child = state.stack[state.depth[0]], state.stack[state.depth[0] + 1]
        if node.start + 2 * node.count > len(state.store.edge):
            return NEEDS_STORE
        minor = window(state.store, node.start, node.count, node.nodes)
        x, y, slack, attempts = _bound(node, minor, state, staircase, space)
        budget -= attempts * (node.count + 8)
        chosen = -1
        if slack >= 0:
            scan_exchanges(minor, x, y, slack, staircase, space)
            chosen = _best_place(space.score, node.count)

        if chosen < 0:  # separated, or left with trees that all have one known vector
            state.depth[0] -= 1
        else:
            # Contracting comes first, so that both children find their edges in `space.fixed`.
            state.stack[state.depth[0] + 1] = node
            child.start += node.count
            _branch(minor, chosen, np.True_, child, state.store, space)
            _branch(minor, chosen, np.False_, node, state.store, space)
            state.depth[0] += 1
    return PAUSED


@inlined
def _search_locally(whole: Minor, staircase: Staircase, space: Space) -> None:
    """Offer the neighbours of the next new point, which tightens corners before they are proven."""
    slot, x, y = staircase.explored[0], 0.0, 0.0
    for i in range(len(whole.edge)):
        whole.in_tree[i], space.sorter.cost[i] = 0, 0.0
    for i in range(whole.nodes - 1):
        edge = staircase.trees[slot, i]
        whole.in_tree[edge] = 1
        x, y = x + space.weights[edge, 0], y + space.weights[edge, 1]
    if staircase.slot[last_within(staircase, x)] == slot:
        scan_exchanges(whole, x, y, 1.0, staircase, space)
    staircase.explored[0] += 1


@inlined
def _open_next_corner(state: State, staircase: Staircase) -> bool:
    """Move the limit one point to the left, and open a copy of the root. False if none is left."""
    x = staircase.x[last_within(staircase, state.limit[0])]
    state.limit[0] = x - 1
    if x == staircase.x[0]:
        return False
    state.stack[1] = state.stack[0]
    edges = state.stack[1].start = state.stack[0].count
    for i in range(edges):
        copy_edge(state.store, INDEX(i), state.store, INDEX(edges + i))
    state.depth[0] = 1
    return True


@inlined
def _bound(
    node: Node, minor: Minor, state: State, staircase: Staircase, space: Space
) -> tuple[float, float, float, int]:
    """Seek the direction that best separates the node from the corner, and mark its tree.

    It is normal to two of the node's trees: one left of the corner's X and one right of it.
    Return the tree's point, by how much it costs less than the corner, and the directions tried.
    """
    most_x, attempts = state.limit[0], 0
    left_x = left_y = right_x = right_y = np.nan
    while True:
        attempts += 1
        x, y = _minimum_tree(node, minor, space)
        if improves(staircase, x, y):
            admit(minor, space.fixed, staircase, x, y)
        most_y, a, b = staircase.y[last_within(staircase, most_x)] - 1, node.a, node.b
        error = a * state.error[0] + b * state.error[1] if a and b else 0.0
        slack = a * (most_x - x) + b * (most_y - y) + error
        level = a * (x - left_x) + b * (y - left_y) >= -error and right_x == right_x
        full = staircase.used[0] == len(staircase.trees)
        if not slack >= 0 or level or attempts == _ATTEMPTS or full:
            return x, y, slack, attempts
        if x <= most_x:
            left_x, left_y = x, y
        else:
            right_x, right_y = x, y
        if left_x != left_x or right_x != right_x:  # a side is still unknown, so look there
            node.a, node.b = x > most_x, x <= most_x
        else:
            node.a, node.b = max(left_y - right_y, 1.0), right_x - left_x


@inlined
def _minimum_tree(node: Node, minor: Minor, space: Space) -> tuple[float, float]:
    """Mark a node's best tree in its direction. Return its point, infinite if there is none."""
    weights, sorter = space.weights, space.sorter
    for i in range(len(minor.edge)):
        sorter.cost[i] = node.a * weights[minor.edge[i], 0] + node.b * weights[minor.edge[i], 1]
    sort_edges(weights, minor.edge, sorter)
    if not mark_tree(minor, sorter.order, space.forest):
        return np.inf, np.inf
    x, y = node.x, node.y
    for i in range(len(minor.edge)):
        x += weights[minor.edge[i], 0] * minor.in_tree[i]
        y += weights[minor.edge[i], 1] * minor.in_tree[i]
    return x, y


@inlined
def _best_place(score: np.ndarray, count: int) -> int:
    """The first place with the highest score, or -1 if none is above 0."""
    place, best = -1, 0.0
    for i in range(count):
        if score[i] > best:
            place, best = i, score[i]
    return place


@step
def _branch(
    minor: Minor, chosen: int, contract: np.bool, child: Node, store: Minor, space: Space
) -> None:
    """Turn `child`, a copy of the minor's node, into one that contracts or deletes `chosen`.

    The edges with no exchange are decided too: contracted if marked, and deleted otherwise.
    """
    group, label, count = space.forest.group, space.forest.label, len(minor.edge)
    for node in range(minor.nodes):
        group[node] = node
    for turn in range(count + contract):
        i = INDEX(turn if turn < count else chosen)
        if turn == count or (space.reduced[i] == np.inf and minor.in_tree[i]):
            u, v = find(group, minor.u[i]), find(group, minor.v[i])
            group[u] = v
            space.fixed[len(space.fixed) + 1 - child.nodes] = edge = minor.edge[i]
            child.x += space.weights[edge, 0]
            child.y += space.weights[edge, 1]
            child.nodes -= 1
    left = 0
    for node in range(minor.nodes):
        label[node] = left
        left += group[node] == node
    end = child.start
    for i in range(count):
        if space.reduced[i] < np.inf and i != chosen:
            u, v, place = find(group, minor.u[i]), find(group, minor.v[i]), INDEX(end)
            store.edge[place], store.u[place], store.v[place] = minor.edge[i], label[u], label[v]
            end += u != v
    child.count = end - child.start
