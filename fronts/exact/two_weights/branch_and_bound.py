"""Local search, and branch and bound, in one triangle between two supported points.

The best points known form a staircase, which local search fills. It is proven from right to left,
a corner at a time: is there a tree with w1 ≤ X and w2 ≤ Y, just inside the corner? A node of that
search is dropped when some weighted sum separates its trees from the corner. Otherwise the best
direction's reduced costs fix most edges by the cut and cycle rules, and the search branches on
one of the rest.

Weights are whole numbers whose sums stay below 2**53, so vectors are exact. Weighted sums may
round, so they only ever prune by more than their greatest error.
"""

from typing import Any, NamedTuple

import numpy as np

from edgebias._kernels import (
    INDEX,
    Forest,
    Minor,
    Sorter,
    copy_edge,
    find,
    inlined,
    kernel,
    list_marked,
    mark_tree,
    new_forest,
    new_sorter,
    root_tree,
    signed,
    sort_edges,
    step,
    window,
)
from edgebias.fronts.exact.cycles import climb

PAUSED, EXPLORED, FINISHED, NEEDS_SLOTS, NEEDS_STORE = range(5)
_MOST_ATTEMPTS = 40  # directions to try on one node

# A node of the search: where its minor is in the store, the totals of its contracted edges, and
# the direction (a, b) that bounded it or its parent best.
_NODE = np.dtype(
    [(name, np.int64) for name in ("start", "count", "nodes")]
    + [(name, np.float64) for name in ("x", "y", "a", "b")]
)
SearchNode = Any  # a record of that type


class Staircase(NamedTuple):
    """Points by rising x and falling y. The first and last are the triangle's supported corners."""

    x: np.ndarray
    y: np.ndarray
    slot: np.ndarray  # the row of `trees` that holds the point's tree
    trees: np.ndarray
    # One element each, since a kernel cannot rebind a field:
    size: np.ndarray  # the number of points
    used: np.ndarray  # the number of slots handed out
    explored: np.ndarray  # the number of slots that local search has started from


class OpenNodes(NamedTuple):
    """The open nodes are `stack[1 : depth + 1]`. `stack[0]` is the whole triangle, and stays."""

    stack: np.ndarray
    store: Minor  # their minors, end to end
    depth: np.ndarray
    limit: np.ndarray  # X of the corner at hand. The points further right are proven.
    steps: np.ndarray  # the totals of any two trees differ by multiples of these
    error: tuple[float, float]  # (a, b) · error is the most that a tree's cost is off by


class Pricing(NamedTuple):
    """The triangle's weights, and what is computed from them for the minor at hand."""

    weights: np.ndarray
    sorter: Sorter
    forest: Forest
    reduced: np.ndarray  # the cost of each edge's cheapest exchange; infinite if it has none
    score: np.ndarray  # high if an exchange of the edge moves the point far or uses much slack
    fixed: np.ndarray  # the edges that were contracted on the way to the minor


def new_staircase(vectors: np.ndarray, trees: np.ndarray) -> Staircase:
    """Make a staircase of these corners, with room for more points."""
    x, y = vectors.T.copy()
    corners = Staircase(
        x=x,
        y=y,
        slot=np.arange(len(x)),
        trees=trees.astype(INDEX),
        size=np.array([len(x)]),
        used=np.array([len(x)]),
        explored=np.array([0]),
    )
    return with_room(corners)


def with_room(old: Staircase) -> Staircase:
    """Return a larger copy without the dominated trees. The others keep their order."""
    size, tree_size = old.size[0], old.trees.shape[1]
    room = 4 * size + min(256, 2**20 // tree_size)
    live, slot = np.unique(old.slot[:size], return_inverse=True)
    trees = np.empty((room, tree_size), INDEX)
    trees[:size] = old.trees[live]
    return Staircase(
        x=np.resize(old.x, room),
        y=np.resize(old.y, room),
        slot=np.resize(slot, room),
        trees=trees,
        size=old.size,
        used=old.size.copy(),
        explored=live.searchsorted(old.explored),
    )


def new_open_nodes(weights: np.ndarray, store: Minor, corners: np.ndarray) -> OpenNodes:
    """Make the stack for the minor at the start of `store`, with no corner opened yet."""
    (left_x, left_y), (right_x, right_y) = corners
    stack = np.empty(len(weights) + 3, _NODE)
    stack[0] = 0, len(weights), store.nodes, 0, 0, left_y - right_y, right_x - left_x
    error_x, error_y = (1e-15 * store.nodes * np.abs(weights).max(axis=0)).tolist()
    return OpenNodes(
        stack=stack,
        store=store,
        depth=np.zeros(1, np.int64),
        limit=np.array([right_x]),
        steps=np.ones(2),
        error=(error_x, error_y),
    )


def new_pricing(weights: np.ndarray, nodes: int) -> Pricing:
    return Pricing(
        weights=weights,
        sorter=new_sorter(len(weights)),
        forest=new_forest(nodes),
        reduced=np.empty(len(weights)),
        score=np.empty(len(weights)),
        fixed=np.empty(nodes - 1, INDEX),
    )


@kernel
def search_triangle(
    nodes: OpenNodes, staircase: Staircase, pricing: Pricing, budget: int, proving: bool
) -> int:
    """Search for about `budget` edge visits, and return why the search stopped.

    Unless it is `proving`, it stops when local search has nothing left to try.
    """
    while budget > 0:
        if 2 * staircase.used[0] > len(staircase.trees):
            return NEEDS_SLOTS
        if nodes.depth[0] == 0:
            whole = window(nodes.store, signed(0), len(pricing.weights), nodes.store.nodes)
            if staircase.explored[0] < staircase.used[0]:
                _search_locally(whole, staircase, pricing)
                budget -= len(whole.edge)
                continue
            if not proving:
                return EXPLORED
            if not _open_next_corner(nodes, staircase):
                return FINISHED

        node, child = nodes.stack[nodes.depth[0]], nodes.stack[nodes.depth[0] + 1]
        if node.start + 2 * node.count > len(nodes.store.edge):
            return NEEDS_STORE
        minor = window(nodes.store, node.start, node.count, node.nodes)
        x, y, slack, attempts = _bound(node, minor, nodes, staircase, pricing)
        budget -= attempts * (node.count + 8)
        chosen = -1
        if slack >= 0:
            _scan_exchanges(minor, x, y, slack, staircase, pricing)
            chosen = _best_place(pricing.score, node.count)

        if chosen < 0:  # separated, or left with trees that all have one known vector
            nodes.depth[0] -= 1
        else:
            # Contracting comes first, so that both children find their edges in `pricing.fixed`.
            nodes.stack[nodes.depth[0] + 1] = node
            child.start += node.count
            _branch(minor, chosen, np.True_, child, nodes.store, pricing)
            _branch(minor, chosen, np.False_, node, nodes.store, pricing)
            nodes.depth[0] += 1
    return PAUSED


@inlined
def _search_locally(whole: Minor, staircase: Staircase, pricing: Pricing) -> None:
    """Offer the neighbours of the next new point, which tightens corners before they are proven."""
    slot, x, y = staircase.explored[0], 0.0, 0.0
    for i in range(len(whole.edge)):
        whole.in_tree[i] = 0
        pricing.sorter.cost[i] = 0.0
    for i in range(whole.nodes - 1):
        edge = staircase.trees[slot, i]
        whole.in_tree[edge] = 1
        x += pricing.weights[edge, 0]
        y += pricing.weights[edge, 1]
    is_still_known = staircase.slot[last_within(staircase, x)] == slot
    if is_still_known:
        _scan_exchanges(whole, x, y, 1.0, staircase, pricing)
    staircase.explored[0] += 1


@inlined
def _open_next_corner(nodes: OpenNodes, staircase: Staircase) -> bool:
    """Move the limit one point to the left, and open a copy of the root. False if none is left."""
    x = staircase.x[last_within(staircase, nodes.limit[0])]
    nodes.limit[0] = x - nodes.steps[0]
    if x == staircase.x[0]:
        return False
    edges = nodes.stack[0].count
    nodes.stack[1] = nodes.stack[0]
    nodes.stack[1].start = edges
    for i in range(edges):
        copy_edge(nodes.store, INDEX(i), nodes.store, INDEX(edges + i))
    nodes.depth[0] = 1
    return True


@inlined
def _bound(
    node: SearchNode, minor: Minor, nodes: OpenNodes, staircase: Staircase, pricing: Pricing
) -> tuple[float, float, float, int]:
    """Seek the direction that best separates the node from the corner, and mark its tree.

    It is normal to two of the node's trees: one left of the corner's X and one right of it.
    Return the tree's point, by how much it costs less than the corner, and the directions tried.
    """
    most_x, attempts = nodes.limit[0], 0
    has_left = has_right = False
    left_x = left_y = right_x = right_y = 0.0
    while True:
        attempts += 1
        x, y = _minimum_tree(node, minor, pricing)
        if x == np.inf:
            return x, y, -np.inf, attempts
        if improves(staircase, x, y):
            _admit(minor, pricing.fixed, staircase, x, y)
        most_y = staircase.y[last_within(staircase, most_x)] - nodes.steps[1]
        a, b = node.a, node.b
        error = a * nodes.error[0] + b * nodes.error[1] if a and b else 0.0
        slack = a * (most_x - x) + b * (most_y - y) + error
        is_best = has_left and has_right and a * (x - left_x) + b * (y - left_y) >= -error
        is_full = staircase.used[0] == len(staircase.trees)
        if slack < 0 or is_best or attempts == _MOST_ATTEMPTS or is_full:
            return x, y, slack, attempts
        if x <= most_x:
            has_left, left_x, left_y = True, x, y
        else:
            has_right, right_x, right_y = True, x, y
        if not has_left:
            node.a, node.b = 1.0, 0.0
        elif not has_right:
            node.a, node.b = 0.0, 1.0
        else:
            node.a, node.b = max(left_y - right_y, 1.0), right_x - left_x


@inlined
def _minimum_tree(node: SearchNode, minor: Minor, pricing: Pricing) -> tuple[float, float]:
    """Mark a node's best tree in its direction. Return its point, infinite if there is none."""
    weights, sorter = pricing.weights, pricing.sorter
    for i in range(len(minor.edge)):
        sorter.cost[i] = node.a * weights[minor.edge[i], 0] + node.b * weights[minor.edge[i], 1]
    sort_edges(weights, minor.edge, sorter)
    if not mark_tree(minor, sorter.order, pricing.forest):
        return np.inf, np.inf
    x, y = node.x, node.y
    for i in range(len(minor.edge)):
        x += weights[minor.edge[i], 0] * minor.in_tree[i]
        y += weights[minor.edge[i], 1] * minor.in_tree[i]
    return x, y


@step
def _scan_exchanges(
    minor: Minor, x: float, y: float, slack: float, staircase: Staircase, pricing: Pricing
) -> None:
    """Visit every exchange of the marked tree at (x, y) that costs at most `slack`.

    Offer its result to the staircase, and set `reduced` and `score`.
    """
    weights, cost = pricing.weights, pricing.sorter.cost
    reduced, score = pricing.reduced, pricing.score
    root_tree(minor, pricing.forest)
    for i in range(len(minor.edge)):
        reduced[i], score[i] = np.inf, 0.0
    for i in range(len(minor.edge)):
        if minor.in_tree[i]:
            continue
        added, u, v = minor.edge[i], minor.u[i], minor.v[i]
        while u != v:
            j, u, v = climb(pricing.forest, u, v)
            price = cost[i] - cost[j]
            if price > slack:
                continue
            reduced[i], reduced[j] = min(reduced[i], price), min(reduced[j], price)
            dropped = minor.edge[j]
            dx = weights[added, 0] - weights[dropped, 0]
            dy = weights[added, 1] - weights[dropped, 1]
            merit = (abs(dx) + abs(dy)) * (1.0 + 3.0 * abs(price) / (slack + 1e-300))
            score[i], score[j] = max(score[i], merit), max(score[j], merit)
            if staircase.used[0] < len(staircase.trees) and improves(staircase, x + dx, y + dy):
                minor.in_tree[i], minor.in_tree[j] = 1, 0
                _admit(minor, pricing.fixed, staircase, x + dx, y + dy)
                minor.in_tree[i], minor.in_tree[j] = 0, 1


@inlined
def _best_place(score: np.ndarray, count: int) -> int:
    """Return the first place with the highest score, or -1 if none is above 0."""
    place, best = -1, 0.0
    for i in range(count):
        if score[i] > best:
            place, best = i, score[i]
    return place


@step
def _branch(
    minor: Minor, chosen: int, contract: np.bool, child: SearchNode, store: Minor, pricing: Pricing
) -> None:
    """Turn `child`, a copy of the minor's node, into one that contracts or deletes `chosen`.

    The edges with no exchange are decided too: contracted if marked, and deleted otherwise.
    """
    group, label = pricing.forest.group, pricing.forest.label
    for node in range(minor.nodes):
        group[node] = node
    for i in range(len(minor.edge)):
        if pricing.reduced[i] == np.inf and minor.in_tree[i]:
            _contract(minor, INDEX(i), child, pricing)
    if contract:
        _contract(minor, INDEX(chosen), child, pricing)

    groups = 0
    for node in range(minor.nodes):
        label[node] = groups
        groups += group[node] == node
    end = child.start
    for i in range(len(minor.edge)):
        if pricing.reduced[i] < np.inf and i != chosen:
            u, v, place = find(group, minor.u[i]), find(group, minor.v[i]), INDEX(end)
            store.edge[place], store.u[place], store.v[place] = minor.edge[i], label[u], label[v]
            end += u != v  # a loop is overwritten
    child.count = end - child.start


@inlined
def _contract(minor: Minor, place: int, child: SearchNode, pricing: Pricing) -> None:
    """Put the edge at this place into all of the child's trees."""
    group, edge = pricing.forest.group, minor.edge[place]
    u, v = find(group, minor.u[place]), find(group, minor.v[place])
    group[u] = v
    pricing.fixed[len(pricing.fixed) + 1 - child.nodes] = edge
    child.x += pricing.weights[edge, 0]
    child.y += pricing.weights[edge, 1]
    child.nodes -= 1


@inlined
def last_within(staircase: Staircase, x: float) -> int:
    """Return the place of the last point whose x is at most this, or 0."""
    place, width = 0, staircase.size[0]
    while width > 1:
        half = width >> 1
        place += half if staircase.x[INDEX(place + half)] <= x else 0
        width -= half
    return INDEX(place)  # type: ignore[no-any-return]


@inlined
def improves(staircase: Staircase, x: float, y: float) -> bool:
    """Return whether a point lies inside the triangle, and no known point is as good."""
    last = INDEX(staircase.size[0] - 1)
    inside = staircase.x[0] < x < staircase.x[last] and y > staircase.y[last]
    return bool(inside and y < staircase.y[last_within(staircase, x)])


@step
def _admit(minor: Minor, fixed: np.ndarray, staircase: Staircase, x: float, y: float) -> None:
    """Put the tree of the contracted and the marked edges on the staircase, which it improves."""
    tree = staircase.trees[insert(staircase, x, y)]
    contracted = len(tree) + 1 - minor.nodes
    for i in range(contracted):
        tree[i] = fixed[i]
    list_marked(minor, tree, contracted)


@step
def insert(staircase: Staircase, x: float, y: float) -> int:
    """Add a point that `improves`, drop those that it dominates, and return a slot for its tree."""
    xs, ys, slots, size = staircase.x, staircase.y, staircase.slot, staircase.size[0]
    place = signed(last_within(staircase, x))
    if xs[place] < x:
        place += 1
    survivor = place
    while ys[survivor] >= y:
        survivor += 1
    shift = place + 1 - survivor
    if shift:
        for i in range(size - survivor):
            old = size - 1 - i if shift > 0 else survivor + i
            xs[old + shift], ys[old + shift], slots[old + shift] = xs[old], ys[old], slots[old]
    xs[place], ys[place], slots[place] = x, y, staircase.used[0]
    staircase.size[0] += shift
    staircase.used[0] += 1
    return int(slots[place])
