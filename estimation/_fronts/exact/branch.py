"""Branch and bound in one triangle between two supported points.

The staircase of known points is proven from right to left, a corner at a time: is there a tree
with w1 ≤ X and w2 ≤ Y, just inside the corner? A node of that search is dropped when some
weighted sum separates its trees from the corner. Otherwise the best weighting's reduced costs
fix most edges by the cut and cycle rules, and the search branches on one of the rest.

Weights are whole numbers whose sums stay below 2**53, so vectors are exact. Weighted sums may
round, so they only ever prune by more than their greatest error.
"""

import numpy as np

from edgebias._kernels import kernel, signed, step
from edgebias.estimation._fronts.exact.staircase import (
    DEPTH,
    EXPLORED,
    LIMIT,
    SLOT,
    SLOTS,
    X,
    Y,
    improves,
    insert,
    last_within,
)
from edgebias.estimation._ranks import (
    AGE,
    EDGE,
    GROUP,
    IN_TREE,
    LABEL,
    LINK,
    PARENT,
    U,
    V,
    find,
    mark_tree,
    root_tree,
    sort_edges,
)

PAUSED, FINISHED, NEEDS_SLOTS, NEEDS_COLUMNS = range(4)
# Columns of a row of `stack`: where a node's minor is, its contracted weight, its weighting.
START, COUNT, NODES, BASE_X, BASE_Y, ALONG_X, ALONG_Y = range(7)
REDUCED, SCORE = range(2)  # rows of `merit`


@kernel
def reduced_costs(
    minor: np.ndarray,
    count: int,
    nodes: int,
    cost: np.ndarray,
    work: np.ndarray,
    reduced: np.ndarray,
) -> None:
    """What forcing each edge in, or out of the marked minimum tree, costs at least."""
    root_tree(minor, signed(0), count, nodes, work)
    for i in range(count):
        reduced[i] = np.inf
    for i in range(count):
        lower, upper = minor[U, i], minor[V, i]
        while lower != upper and not minor[IN_TREE, i]:
            if work[AGE, lower] > work[AGE, upper]:
                lower, upper = upper, lower
            j, lower = work[LINK, lower], work[PARENT, lower]
            reduced[i] = min(reduced[i], cost[i] - cost[j])
            reduced[j] = min(reduced[j], cost[i] - cost[j])


@step
def _record(
    minor: np.ndarray,
    start: int,
    count: int,
    nodes: int,
    fixed: np.ndarray,
    tree: np.ndarray,
) -> None:
    """Write out the contracted edges and the marked ones."""
    size = len(tree) + 1 - nodes
    for i in range(size):
        tree[i] = fixed[i]
    for i in range(start, start + count):
        if minor[IN_TREE, i]:
            tree[size] = minor[EDGE, i]
            size += 1


@step
def _scan_exchanges(
    weights: np.ndarray,
    minor: np.ndarray,
    start: int,
    count: int,
    nodes: int,
    x: float,
    y: float,
    slack: float,
    cost: np.ndarray,
    merit: np.ndarray,
    work: np.ndarray,
    fixed: np.ndarray,
    points: np.ndarray,
    trees: np.ndarray,
    state: np.ndarray,
) -> None:
    """Visit every exchange of the marked tree at (x, y) that costs at most `slack`.

    Its result is offered to the staircase. An edge's REDUCED cost is that of its cheapest
    exchange, and its SCORE is high if an exchange moves the vector far or uses much slack.
    """
    root_tree(minor, start, count, nodes, work)
    for i in range(count):
        merit[REDUCED, i], merit[SCORE, i] = np.inf, 0.0
    for i in range(count):
        if minor[IN_TREE, start + i]:
            continue
        edge, lower, upper = minor[EDGE, start + i], minor[U, start + i], minor[V, start + i]
        while lower != upper:
            if work[AGE, lower] > work[AGE, upper]:
                lower, upper = upper, lower
            j, lower = work[LINK, lower] - start, work[PARENT, lower]
            price = cost[i] - cost[j]
            if price > slack:
                continue
            merit[REDUCED, i] = min(merit[REDUCED, i], price)
            merit[REDUCED, j] = min(merit[REDUCED, j], price)
            dropped = minor[EDGE, start + j]
            dx, dy = weights[edge, 0] - weights[dropped, 0], weights[edge, 1] - weights[dropped, 1]
            score = (abs(dx) + abs(dy)) * (1.0 + 3.0 * abs(price) / (slack + 1e-300))
            merit[SCORE, i] = max(merit[SCORE, i], score)
            merit[SCORE, j] = max(merit[SCORE, j], score)
            if state[SLOTS] < len(trees) and improves(points, state, x + dx, y + dy):
                minor[IN_TREE, start + i], minor[IN_TREE, start + j] = 1, 0
                slot = insert(points, state, x + dx, y + dy)
                _record(minor, start, count, nodes, fixed, trees[slot])
                minor[IN_TREE, start + i], minor[IN_TREE, start + j] = 0, 1


@step
def _push_child(
    weights: np.ndarray,
    minor: np.ndarray,
    stack: np.ndarray,
    parent: int,
    child: int,
    branch: int,
    merit: np.ndarray,
    work: np.ndarray,
    fixed: np.ndarray,
) -> None:
    """Contract and delete the edges with no exchange, and decide on the edge `branch`.

    The child above its parent contracts that edge, and is searched first. The child that
    takes the parent's place deletes it. So both find their contracted edges in `fixed`.
    """
    start, count, nodes = (
        int(stack[parent, START]),
        int(stack[parent, COUNT]),
        int(stack[parent, NODES]),
    )
    for column in range(stack.shape[1]):
        stack[child, column] = stack[parent, column]
    for node in range(nodes):
        work[GROUP, node] = node
    size = len(fixed) + 1 - nodes
    for turn in range(count + (child != parent)):
        i = turn if turn < count else branch
        if turn == count or (merit[REDUCED, i] == np.inf and minor[IN_TREE, start + i]):
            u, v = find(work, GROUP, minor[U, start + i]), find(work, GROUP, minor[V, start + i])
            work[GROUP, u] = v
            fixed[size] = edge = minor[EDGE, start + i]
            stack[child, BASE_X] += weights[edge, 0]
            stack[child, BASE_Y] += weights[edge, 1]
            size += 1
    left = 0
    for node in range(nodes):
        work[LABEL, node] = left
        left += work[GROUP, node] == node
    first = target = start + (count if child != parent else 0)
    for i in range(count):
        if merit[REDUCED, i] < np.inf and i != branch:
            u, v = find(work, GROUP, minor[U, start + i]), find(work, GROUP, minor[V, start + i])
            minor[EDGE, target] = minor[EDGE, start + i]
            minor[U, target], minor[V, target] = work[LABEL, u], work[LABEL, v]
            target += u != v
    stack[child, START], stack[child, COUNT], stack[child, NODES] = first, target - first, left


@step
def _minimum_tree(
    weights: np.ndarray,
    minor: np.ndarray,
    node: np.ndarray,
    cost: np.ndarray,
    order: np.ndarray,
    buckets: np.ndarray,
    work: np.ndarray,
) -> tuple[float, float]:
    """Mark a node's best tree under its weighting. Return its vector, infinite if there is none."""
    start, count = int(node[START]), int(node[COUNT])
    for i in range(count):
        edge = minor[EDGE, start + i]
        cost[i] = node[ALONG_X] * weights[edge, 0] + node[ALONG_Y] * weights[edge, 1]
    sort_edges(weights, minor, start, count, cost, order, buckets)
    if not mark_tree(minor, start, count, int(node[NODES]), order, work):
        return np.inf, np.inf
    x, y = node[BASE_X], node[BASE_Y]
    for i in range(start, start + count):
        x += weights[minor[EDGE, i], 0] * minor[IN_TREE, i]
        y += weights[minor[EDGE, i], 1] * minor[IN_TREE, i]
    return x, y


@kernel
def search(
    weights: np.ndarray,
    error_x: float,
    error_y: float,
    budget: int,
    minor: np.ndarray,
    stack: np.ndarray,
    cost: np.ndarray,
    order: np.ndarray,
    buckets: np.ndarray,
    merit: np.ndarray,
    work: np.ndarray,
    fixed: np.ndarray,
    points: np.ndarray,
    trees: np.ndarray,
    state: np.ndarray,
) -> int:
    """Go on for about `budget` edge visits. Every point with X > state[LIMIT] + 1 is proven.

    The triangle's whole minor stays in the first columns of `minor`, and stack[0] describes it.
    A weighting (a, b) computes a tree's cost to within a·error_x + b·error_y.
    """
    edges, origin = len(weights), signed(0)
    while budget > 0:
        if 2 * state[SLOTS] > len(trees):
            return NEEDS_SLOTS

        # Local search from every new point tightens the corners before they are proven.
        if state[EXPLORED] < state[SLOTS] and state[DEPTH] == 0:
            tree, x, y = trees[state[EXPLORED]], 0.0, 0.0
            for i in range(edges):
                minor[IN_TREE, i], cost[i] = 0, 0.0
            for edge in tree:
                minor[IN_TREE, edge] = 1
                x, y = x + weights[edge, 0], y + weights[edge, 1]
            if points[SLOT, last_within(points, state, x)] == state[EXPLORED]:
                _scan_exchanges(
                    weights, minor, origin, edges, len(tree) + 1, x, y, 1.0,
                    cost, merit, work, fixed, points, trees, state,
                )  # fmt: skip
            state[EXPLORED] += 1
            budget -= edges
            continue

        if state[DEPTH] == 0:
            corner = points[X, last_within(points, state, float(state[LIMIT]))]
            state[LIMIT] = int(corner) - 1
            if corner == points[X, 0]:
                return FINISHED
            for column in range(stack.shape[1]):
                stack[1, column] = stack[0, column]
            for i in range(edges):
                for row in range(3):
                    minor[row, edges + i] = minor[row, i]
            stack[1, START], state[DEPTH] = edges, 1

        depth = state[DEPTH]
        node = stack[depth]
        start, count, nodes = int(node[START]), int(node[COUNT]), int(node[NODES])
        if start + 2 * count > minor.shape[1]:
            return NEEDS_COLUMNS
        most_x = float(state[LIMIT])

        # Seek the weighting that best separates the node from the corner. It is normal to two of
        # the node's trees: one left of the corner's X and one right of it.
        left_x = left_y = right_x = right_y = np.nan
        slack = x = y = -1.0
        for attempt in range(40):
            budget -= count + 8
            x, y = _minimum_tree(weights, minor, node, cost, order, buckets, work)
            if improves(points, state, x, y):
                _record(minor, start, count, nodes, fixed, trees[insert(points, state, x, y)])
            most_y = points[Y, last_within(points, state, most_x)] - 1
            a, b = node[ALONG_X], node[ALONG_Y]
            error = a * error_x + b * error_y if a and b else 0.0
            slack = a * (most_x - x) + b * (most_y - y) + error
            level = a * (x - left_x) + b * (y - left_y) >= -error and right_x == right_x
            if not slack >= 0 or level or attempt == 39 or state[SLOTS] == len(trees):
                break
            if x <= most_x:
                left_x, left_y = x, y
            else:
                right_x, right_y = x, y
            if left_x != left_x or right_x != right_x:
                node[ALONG_X], node[ALONG_Y] = x > most_x, x <= most_x
            else:
                node[ALONG_X], node[ALONG_Y] = max(left_y - right_y, 1.0), right_x - left_x

        branch, best = -1, 0.0
        if slack >= 0:
            _scan_exchanges(
                weights, minor, start, count, nodes, x, y, slack,
                cost, merit, work, fixed, points, trees, state,
            )  # fmt: skip
            for i in range(count):
                if merit[SCORE, i] > best:
                    branch, best = i, merit[SCORE, i]
        if branch < 0:  # separated, or left with trees that all have one known vector
            state[DEPTH] -= 1
        else:
            _push_child(weights, minor, stack, depth, depth + 1, branch, merit, work, fixed)
            _push_child(weights, minor, stack, depth, depth, branch, merit, work, fixed)
            state[DEPTH] += 1
    return PAUSED
