"""Rooting a tree by peeling off its leaves.

Each function sets a forest's `parent`, `link`, `peeled` and `age`. Until a node is peeled, its
`top` counts its remaining edges, its `link` is their xor, and its `parent` that of their far ends.
"""

import numpy as np

from edgebias._kernels.compiling import inlined, step
from edgebias._kernels.kruskal import Forest, Minor
from edgebias._kernels.sorting import INDEX


@inlined
def root_tree(minor: Minor, forest: Forest) -> None:
    """Root the tree that is marked in a minor."""
    size, tree = 0, forest.age  # which is free until the peeling
    for place in range(len(minor.edge)):
        tree[INDEX(size)] = place
        size += minor.in_tree[place]
    root_listed(minor.u, minor.v, tree[: minor.nodes - 1], forest)


@inlined
def root_listed(u: np.ndarray, v: np.ndarray, tree: np.ndarray, forest: Forest) -> None:
    """Root a tree from a list of its edges, visiting no others."""
    _count_edges(u, v, tree, forest)
    _peel(len(tree) + 1, forest)


@step
def root_at(ends: np.ndarray, tree: np.ndarray, forest: Forest, root: int) -> bool:
    """Root n - 1 listed edges at this node, and say whether they are a spanning tree at all."""
    _count_edges(ends[:, 0], ends[:, 1], tree, forest)
    forest.top[root] += 1  # so that it goes last
    return _peel(len(tree) + 1, forest)


@inlined
def _count_edges(u: np.ndarray, v: np.ndarray, tree: np.ndarray, forest: Forest) -> None:
    for node in range(len(tree) + 1):
        forest.top[node] = forest.link[node] = forest.parent[node] = 0
    for edge in tree:
        first, second = INDEX(u[INDEX(edge)]), INDEX(v[INDEX(edge)])
        for end, far_end in ((first, second), (second, first)):
            forest.top[end] += 1
            forest.link[end] ^= edge
            forest.parent[end] ^= far_end


@inlined
def _peel(nodes: int, forest: Forest) -> bool:
    """Return False if the leaves run out, or if one has lost its last edge, as in no tree."""
    degree, link, parent, peeled = forest.top, forest.link, forest.parent, forest.peeled
    leaves = 0
    for node in range(nodes):
        peeled[INDEX(leaves)] = node
        leaves += degree[node] == 1
    for age in range(nodes - 1):
        leaf = peeled[age]
        if age == leaves or degree[leaf] != 1:
            return False
        above, forest.age[leaf] = parent[leaf], age
        link[above] ^= link[leaf]
        parent[above] ^= leaf
        degree[above] = remaining = degree[above] - 1
        if leaves < nodes:  # nearly always, so that the processor has no branch to guess
            peeled[INDEX(leaves)] = above
            leaves += remaining == 1
    forest.age[peeled[INDEX(nodes - 1)]] = nodes - 1
    return True
