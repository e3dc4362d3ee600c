"""Why no tree can meet the rules. Each check raises an error that names the cause, or passes."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from edgebias._errors import InputError, counted, excerpt
from edgebias._graph import Graph, components

_MOST_NAMED = 8


def edge_name(graph: Graph, edge: int) -> str:
    return "-".join(excerpt(graph.labels[node]) for node in graph.ends[edge])


def node_names(graph: Graph, nodes: Iterable[int]) -> str:
    return _some([excerpt(graph.labels[node]) for node in nodes])


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def smallest_part(part: np.ndarray) -> np.ndarray:
    """A flag for each node, given the number of its connected part."""
    return np.asarray(part == np.bincount(part).argmin())


def check_required(graph: Graph, required: np.ndarray, forbidden: np.ndarray) -> None:
    if (both := np.flatnonzero(required & forbidden)).size:
        raise InputError(
            f"The edge {edge_name(graph, both[0])} is both required and forbidden. "
            "Take it out of one of the two columns."
        )
    ends = graph.ends[required]
    if len(ends) > graph.nodes - components(graph.nodes, ends)[0]:
        import networkx as nx

        cycle = [u for u, *_ in nx.find_cycle(nx.MultiGraph(list(map(tuple, ends.tolist()))))]
        raise InputError(
            f"The required edges form a cycle through {node_names(graph, cycle)}, and a tree has "
            "none. Require one of its edges less."
        )


def check_forbidden(graph: Graph, forbidden: np.ndarray) -> None:
    count, part = components(graph.nodes, graph.ends[~forbidden])
    if count > 1:
        side = smallest_part(part)
        across = np.flatnonzero(np.not_equal(*side[graph.ends].T)).tolist()
        cut = _some([edge_name(graph, edge) for edge in across])
        raise InputError(
            f"The forbidden edges cut {node_names(graph, np.flatnonzero(side))} off from the other "
            f"nodes. Allow an edge of that cut: {cut}."
        )


def over_limit(limit: int, cause: str) -> InputError:
    return InputError(f"No tree keeps to --max-degree {limit}: {cause}. Raise the limit.")


def check_room(graph: Graph, limit: int, room: np.ndarray, usable: np.ndarray) -> None:
    """`room` is what the required edges leave of the limit. A tree can hold only `usable` edges."""
    if room.min() < 0:
        node = int(room.argmin())
        needed = counted(limit - int(room[node]), "required edge")
        raise over_limit(limit, f"the node {node_names(graph, [node])} has {needed}")
    if limit == 1 and graph.nodes > 2:
        raise over_limit(limit, f"a tree of {graph.nodes:,} nodes has a node with two edges")
    count, part = components(graph.nodes, graph.ends[usable])
    if count > 1:
        side = smallest_part(part)
        border = np.unique(graph.ends[np.not_equal(*side[graph.ends].T)])
        raise over_limit(
            limit,
            f"the required edges leave no room at {node_names(graph, border[room[border] == 0])}, "
            f"which cuts {node_names(graph, np.flatnonzero(side))} off from the other nodes",
        )


def check_cut_nodes(graph: Graph, limit: int, usable: np.ndarray, required: np.ndarray) -> None:
    """A node needs an edge into each block at it, a block being a part that no one node splits."""
    import networkx as nx

    network = nx.Graph(graph.ends[usable].tolist())
    fixed = nx.Graph(graph.ends[required].tolist())
    blocks, needed = list(nx.biconnected_components(network)), Counter[int]()
    for block in blocks:
        for node in block:
            needed[node] += max(1, len(block.intersection(fixed[node])) if node in fixed else 0)
    node, most = needed.most_common(1)[0]
    if most > limit:
        cause = f"the node {node_names(graph, [node])} needs {most} edges to join all the others"
        raise over_limit(limit, cause)
    splitting = set(nx.articulation_points(network))
    dead_ends = [min(block - splitting) for block in blocks if len(block & splitting) == 1]
    if limit == 2 and len(dead_ends) > 2:
        raise over_limit(
            limit,
            f"such a tree is a path, with two ends, but {node_names(graph, sorted(dead_ends))} "
            "each lie in a dead end of the graph",
        )


def check_hubs(graph: Graph, limit: int, usable: np.ndarray) -> None:
    """If k nodes hold c parts together, a tree has c + k - 1 edges at them. Try the busiest."""
    from scipy.cluster.hierarchy import DisjointSet

    ends = graph.ends[usable]
    order = np.argsort(-np.bincount(ends.ravel()), kind="stable")
    first = np.argsort(order)[ends].min(axis=1)  # with that many hubs or fewer, the edge is there
    waiting = sorted(zip(first.tolist(), ends.tolist()))
    rest, found = DisjointSet(), None
    for hubs in range(graph.nodes - 1, 0, -1):
        rest.add(int(order[hubs]))
        while waiting and waiting[-1][0] == hubs:
            rest.merge(*waiting.pop()[1])
        if rest.n_subsets + hubs - 1 > limit * hubs:
            found = hubs, rest.n_subsets
    if found is not None:
        hubs, parts = found
        raise over_limit(
            limit,
            f"without the nodes {node_names(graph, order[:hubs])} the graph falls into {parts:,} "
            f"parts, so they need {parts + hubs - 1:,} edges between them",
        )
