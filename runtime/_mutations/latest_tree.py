"""The tree that an operator has named last, checked and rooted.

An operator often asks for a cycle, exchanges one edge, and asks again or returns the tree. Then
only one path has to be turned round, where rooting the whole tree would take most of its time.

All of it is one array, since compiled operators count references to each array that they hold.
"""

import numpy as np

from edgebias._kernels import INDEX, Forest, inlined, kernel, root_at, step


def new_latest_tree(nodes: int) -> np.ndarray:
    """Allocate rows for a forest, and one for the edges, whose last entry says that they count."""
    return np.zeros((len(Forest._fields) + 1, nodes), INDEX)


@inlined
def forest_of(latest: np.ndarray) -> Forest:
    """Return the tree's `parent` and `link`. The root is its own parent."""
    return Forest(latest[0], latest[1], latest[2], latest[3], latest[4], latest[5], latest[6])


@step
def take_tree(ends: np.ndarray, tree: np.ndarray, latest: np.ndarray) -> bool:
    """Make any numbers the latest tree, if they are a spanning tree's edges. Say if they are."""
    forest, edges, size = forest_of(latest), latest[-1], latest.shape[1] - 1
    if len(tree) != size:
        return False
    strays = changes = changed = 0
    for place in range(size):
        strays += (tree[place] < 0) | (tree[place] >= len(ends))
        differs = tree[place] != edges[place]
        changes, changed = changes + differs, changed + differs * place
    if strays:
        return False
    if not edges[size] or changes > 1:
        edges[size] = root_at(ends, tree, forest, INDEX(0))
        forest.parent[0] = 0
    elif changes:
        edges[size] = _exchange(ends, forest, tree[changed], edges[changed])
    for place in range(size):
        edges[place] = tree[place]
    return bool(edges[size])


@inlined
def _exchange(ends: np.ndarray, forest: Forest, added: int, dropped: int) -> bool:
    """Put one edge in another's place, if that lies on its cycle. Say whether it does."""
    u, v = INDEX(ends[added, 0]), INDEX(ends[added, 1])
    make_root(forest, v)
    node = u
    while node != v and forest.link[node] != dropped:
        node = forest.parent[node]
    if node == v:
        return False
    forest.parent[node] = node
    make_root(forest, u)
    forest.parent[u], forest.link[u] = v, added
    return True


@inlined
def make_root(forest: Forest, node: int) -> None:
    """Turn round the path from a node to its root."""
    above, edge = forest.parent[node], forest.link[node]
    forest.parent[node] = node
    while above != node:
        next_above, next_edge = forest.parent[above], forest.link[above]
        forest.parent[above], forest.link[above] = node, edge
        node, above, edge = above, next_above, next_edge


@kernel
def find_path(
    ends: np.ndarray, tree: np.ndarray, edge: int, latest: np.ndarray, path: np.ndarray
) -> int:
    """Fill `path` with the tree's edges between the ends of `edge`, and return their number.

    That is 0 if `tree` is none.
    """
    if not take_tree(ends, tree, latest):
        return 0
    forest, node, root = forest_of(latest), INDEX(ends[edge, 0]), INDEX(ends[edge, 1])
    make_root(forest, root)
    length = 0
    while node != root:
        path[length] = forest.link[node]
        node = forest.parent[node]
        length += 1
    return length
