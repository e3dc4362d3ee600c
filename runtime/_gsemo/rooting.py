"""Rooting a tree by peeling off its leaves."""

import numpy as np

from edgebias._kernels import step

# A node's `parent`, and the `place` in the tree of the edge to it. Entry i of `peeled` is the
# i-th node to be peeled, so each node comes before its parent.
_NODE = np.dtype([(name, np.uint32) for name in ("parent", "place", "degree", "peeled")])


def new_nodes(count: int) -> np.ndarray:
    """Allocate the records that `peel_tree` fills."""
    return np.zeros(count, _NODE)


@step
def peel_tree(ends: np.ndarray, tree: np.ndarray, nodes: np.ndarray, root: int) -> None:
    """Fill `nodes` for the tree with these edges.

    Until a node is a leaf, its `parent` and `place` are xors over its edges.
    """
    for node in range(len(nodes)):
        nodes[node].degree = nodes[node].place = nodes[node].parent = 0
    for place in range(len(tree)):
        for side in range(2):
            end = nodes[np.uint32(ends[tree[place], side])]
            end.degree += 1
            end.place ^= place
            end.parent ^= ends[tree[place], 1 - side]
    nodes[root].degree += 1  # so that the root goes last
    leaves = 0
    for node in range(len(nodes)):
        nodes[leaves].peeled = node
        leaves += nodes[node].degree == 1
    for i in range(len(tree)):
        leaf = nodes[i].peeled
        parent = nodes[nodes[leaf].parent]
        parent.place ^= nodes[leaf].place
        parent.parent ^= leaf
        parent.degree -= 1
        nodes[leaves].peeled = nodes[leaf].parent
        leaves += parent.degree == 1
