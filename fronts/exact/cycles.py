"""The cycle that an edge closes in a rooted tree, found by climbing from both its ends."""

from edgebias._kernels import Forest, inlined


@inlined
def climb(forest: Forest, u: int, v: int) -> tuple[int, int, int]:
    """Return one edge of the tree's path from u to v, and the ends of the rest of the path."""
    if forest.age[u] > forest.age[v]:
        u, v = v, u
    return forest.link[u], forest.parent[u], v
