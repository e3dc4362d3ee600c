"""The graphs of the paper's proofs, and their optima and fronts in closed form."""

import numpy as np

from edgebias._checks import check_size, one_of, whole_number
from edgebias._errors import InputError
from edgebias._graph import Graph, unchecked_graph
from edgebias.generators._edges import all_pairs

SPECIAL_GRAPHS = ("G1", "G2", "G1m", "G2m", "lollipop")
_LIGHT = 3  # k of G1m, and u of G2m


def special_graph(name: str, nodes: int) -> Graph:
    """Make G1, G2, G1m, G2m or the lollipop on `nodes` nodes, a multiple of 4.

    The first n/2 nodes are the clique. G1m has k = 3. G2m has u = 3, k = n + 5, and a path of
    n/4 edges as its forest. In the lollipop, clique edge (i, j) weighs j - i and the tail's
    edges weigh n.

    Examples
    --------
    >>> special_graph("G1m", 16)
    Graph(nodes=16, edges=40, objectives=2)
    """
    name, nodes = checked_special(name, nodes)
    half, triangles = nodes // 2, nodes // 4
    clique = all_pairs(half)
    if name == "lollipop":
        path = np.arange(half - 1, nodes - 1)[:, None] + [0, 1]
        weights = np.concatenate([clique[:, 1] - clique[:, 0], np.full(half, nodes)])
        return unchecked_graph(nodes, np.concatenate([clique, path]), weights[:, None])

    corners = half - 1 + 2 * np.arange(triangles)
    tail = (corners[:, None, None] + [(0, 1), (1, 2), (0, 2)]).reshape(-1, 2)
    if name in ("G1", "G2"):
        triangle = np.array([[2], [2], [3]]) * nodes**2
        inside = np.full((len(clique), 1), (4 if name == "G1" else 1) * nodes**2)
    else:
        triangle = np.array([(1, 2), (1, 2), (2, 1)])
        inside = np.full((len(clique), 2), _LIGHT)
        if name == "G2m":
            forest = (clique[:, 1] == clique[:, 0] + 1) & (clique[:, 0] < _forest_size(nodes))
            inside[~forest] = _heavy(nodes)
    weights = np.concatenate([inside, np.tile(triangle, (triangles, 1))])
    return unchecked_graph(nodes, np.concatenate([clique, tail]), weights)


def special_front(name: str, nodes: int) -> np.ndarray:
    """Return the Pareto front of `special_graph(name, nodes)`: one row if it has one weight.

    Examples
    --------
    >>> special_front("G1m", 8).tolist()
    [[13.0, 17.0], [14.0, 16.0], [15.0, 15.0]]
    """
    name, nodes = checked_special(name, nodes)
    clique_edges, triangles = nodes // 2 - 1, nodes // 4
    if name == "lollipop":
        return np.array([[clique_edges + nodes * nodes / 2]])
    if name in ("G1", "G2"):
        clique = clique_edges * (4 if name == "G1" else 1)
        return np.array([[float((4 * triangles + clique) * nodes**2)]])
    light = clique_edges if name == "G1m" else _forest_size(nodes)
    clique = light * _LIGHT + (clique_edges - light) * _heavy(nodes)
    r = np.arange(triangles, -1, -1.0)
    return np.column_stack([3 * triangles - r, 3 * triangles + r]) + clique


def checked_special(name: str, nodes: int) -> tuple[str, int]:
    """Check the name of a special graph, and its number of nodes."""
    name, nodes = one_of("graph", name, SPECIAL_GRAPHS), whole_number("nodes", nodes, 4)
    if nodes % 4:
        raise InputError(f"{name} needs a number of nodes that is a multiple of 4, not {nodes}.")
    check_size(nodes, nodes**2 // 8, f"{name} on {nodes:,} nodes")
    return name, nodes


def _forest_size(nodes: int) -> int:
    """Return the number of light edges in the clique of G2m."""
    return nodes // 4


def _heavy(nodes: int) -> int:
    """Return k, the weight of the other edges in the clique of G2m."""
    return _LIGHT + nodes + 2
