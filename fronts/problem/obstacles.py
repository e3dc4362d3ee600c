"""Why no tree can meet the rules."""

from collections.abc import Iterable

import numpy as np

from edgebias._errors import InputError, counted, excerpt, first_few
from edgebias._graph import Graph, components


def edge_name(graph: Graph, edge: int) -> str:
    return "-".join(excerpt(graph.labels[node]) for node in graph.ends[edge])


def edge_names(graph: Graph, edges: Iterable[int]) -> str:
    return first_few(list(edges), lambda edge: edge_name(graph, edge))


def node_names(graph: Graph, nodes: Iterable[int]) -> str:
    return first_few([graph.labels[node] for node in nodes])


def smallest_part(part: np.ndarray) -> np.ndarray:
    """Flag the nodes of the smallest connected part, given the number of each node's part."""
    return np.asarray(part == np.bincount(part).argmin())


def check_forbidden(graph: Graph, required: np.ndarray, forbidden: np.ndarray) -> None:
    """Refuse forbidden edges that are also required, or that cut the graph in two."""
    if (both := np.flatnonzero(required & forbidden)).size:
        raise InputError(
            f"The edge {edge_name(graph, both[0])} is both required and forbidden. "
            "Take it out of one of the two columns."
        )
    count, part = components(graph.nodes, graph.ends[~forbidden])
    if count > 1:
        side = smallest_part(part)
        cut = edge_names(graph, _edges_across(graph, side))
        raise InputError(
            f"The forbidden edges cut {node_names(graph, np.flatnonzero(side))} off from the other "
            f"nodes. Allow an edge of that cut: {cut}."
        )


def _edges_across(graph: Graph, side: np.ndarray) -> np.ndarray:
    return np.flatnonzero(side[graph.ends[:, 0]] != side[graph.ends[:, 1]])


def limit_name(degrees: np.ndarray) -> str:
    """Name the nodes' degree limits for a message."""
    if (degrees == degrees[0]).all():
        return f"--max-degree {degrees[0]}"
    return "the nodes' limits of --max-degree"


def over_limit(degrees: np.ndarray, cause: str, edges_may_help: bool = True) -> InputError:
    advice = "Raise the limit."
    if edges_may_help:
        advice = (
            "Raise the limit, or add edges; between sites, convert --connect complete makes all."
        )
    return InputError(f"No tree keeps to {limit_name(degrees)}: {cause}. {advice}")


def check_room(graph: Graph, degrees: np.ndarray, room: np.ndarray, usable: np.ndarray) -> None:
    """Refuse required edges that overfill a node, or fill the nodes that others depend on.

    `room` is what the required edges leave of each limit. A tree can hold only `usable` edges.
    """
    if room.min() < 0:
        node = int(room.argmin())
        needed = counted(int(degrees[node] - room[node]), "required edge")
        raise over_limit(
            degrees, f"the node {node_names(graph, [node])} has {needed}", edges_may_help=False
        )
    if degrees.max() == 1 and graph.nodes > 2:
        raise over_limit(
            degrees,
            f"a tree of {graph.nodes:,} nodes has a node with two edges",
            edges_may_help=False,
        )
    count, part = components(graph.nodes, graph.ends[usable])
    if count > 1:
        side = smallest_part(part)
        border = np.unique(graph.ends[_edges_across(graph, side)])
        raise over_limit(
            degrees,
            f"the required edges leave no room at {node_names(graph, border[room[border] == 0])}, "
            f"which cuts {node_names(graph, np.flatnonzero(side))} off from the other nodes",
        )


def cut_node_obstacle(
    graph: Graph, limits: np.ndarray, usable: np.ndarray, required: np.ndarray
) -> str | None:
    """Name a node that cannot take an edge into each block at it, or too many dead ends.

    A block is a part that no one node splits. The `required` edges form no ring.
    """
    import networkx as nx

    network = nx.Graph(graph.ends[usable].tolist())
    fixed = nx.Graph(graph.ends[required].tolist())
    blocks = list(nx.biconnected_components(network))
    needed = np.zeros(graph.nodes, int)
    for block in blocks:
        for node in block:
            fixed_here = len(block.intersection(fixed[node])) if node in fixed else 0
            needed[node] += max(1, fixed_here)
    node = int((needed - limits).argmax())
    if needed[node] > limits[node]:
        name = node_names(graph, [node])
        return f"the node {name} needs {needed[node]} edges to join all the others"
    splitting = set(nx.articulation_points(network))
    dead_ends = [min(block - splitting) for block in blocks if len(block & splitting) == 1]
    if limits.max() == 2 and len(dead_ends) > 2:
        return (
            f"such a tree is a path, with two ends, but {node_names(graph, sorted(dead_ends))} "
            "each lie in a dead end of the graph"
        )
    return None


def hub_obstacle(graph: Graph, limits: np.ndarray, usable: np.ndarray) -> str | None:
    """Name some of the busiest nodes, if they cannot take the edges that they need together.

    If k nodes hold c parts together, a tree has at least c + k − 1 edges at them.
    """
    from scipy.cluster.hierarchy import DisjointSet

    ends = graph.ends[usable]
    order = np.argsort(-np.bincount(ends.ravel()), kind="stable")
    room_of_first = np.append(0, limits[order].cumsum())
    first = np.argsort(order)[ends].min(axis=1)  # with that many hubs or fewer, the edge is there
    waiting = sorted(zip(first.tolist(), ends.tolist()))
    rest, obstacle = DisjointSet(), None
    for hubs in range(graph.nodes - 1, 0, -1):
        rest.add(int(order[hubs]))
        while waiting and waiting[-1][0] == hubs:
            rest.merge(*waiting.pop()[1])
        if rest.n_subsets + hubs - 1 > room_of_first[hubs]:
            obstacle = hubs, rest.n_subsets
    if obstacle is None:
        return None
    hubs, parts = obstacle
    return (
        f"without the nodes {node_names(graph, order[:hubs])} the graph falls into {parts:,} "
        f"parts, so they need {parts + hubs - 1:,} edges between them"
    )


def count_obstacle(graph: Graph, limits: np.ndarray, usable: np.ndarray) -> str | None:
    """Say so if all the nodes together have too little room for the ends of a tree's edges."""
    room = int(np.minimum(limits, np.bincount(graph.ends[usable].ravel())).sum())
    edges = graph.nodes - 1
    if room >= 2 * edges:
        return None
    return (
        f"its {edges:,} edges have {2 * edges:,} ends, and with the edges that they have, the "
        f"nodes have room for {room:,}"
    )
