"""The cycle that an edge closes in a tree: root the tree, and climb from both ends of the edge."""

import numpy as np

from edgebias._kernels import INDEX, Forest, inlined


@inlined
def root_listed(u: np.ndarray, v: np.ndarray, tree: np.ndarray, forest: Forest) -> None:
    """Root a tree as `root_tree` does, but from a list of its edges, visiting no others."""
    degree, nodes, leaves = forest.top, len(tree) + 1, 0
    for node in range(nodes):
        degree[node] = forest.link[node] = 0
    for edge in tree:
        for end in (u[edge], v[edge]):
            degree[end] += 1
            forest.link[end] ^= edge
    for node in range(nodes):
        forest.peeled[INDEX(leaves)] = node
        leaves += degree[node] == 1
    for age in range(nodes - 1):
        leaf = forest.peeled[age]
        edge = forest.link[leaf]
        parent = INDEX(u[edge] ^ v[edge] ^ leaf)
        forest.parent[leaf], forest.age[leaf] = parent, age
        forest.link[parent] ^= edge
        degree[parent] -= 1
        if degree[parent] == 1:
            forest.peeled[INDEX(leaves)] = parent
            leaves += 1
    forest.age[forest.peeled[nodes - 1]] = nodes - 1


@inlined
def climb(forest: Forest, u: int, v: int) -> tuple[int, int, int]:
    """Return one edge of the tree's path from u to v, and the ends of the rest of the path."""
    if forest.age[u] > forest.age[v]:
        u, v = v, u
    return forest.link[u], forest.parent[u], v
