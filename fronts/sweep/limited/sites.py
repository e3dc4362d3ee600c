"""A graph under a degree limit, as the kernels of the limited sweep take it.

Contracting the required edges merges nodes, but each of the merged nodes keeps its own limit. So
an edge joins two *nodes* of the contracted graph, and takes room at two *sites* of the original.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, inlined, kernel


class EdgesBySite(NamedTuple):
    """The edges at site s are `edge[first[s] : first[s + 1]]`, and lead to the sites `other`."""

    first: np.ndarray
    edge: np.ndarray
    other: np.ndarray


class SiteGraph(NamedTuple):
    """The edges of a graph, with their costs in one direction."""

    ends: np.ndarray  # each edge's two nodes
    sites: np.ndarray  # and its two sites
    room: np.ndarray  # how many edges each site may have
    weights: np.ndarray  # none is negative
    cost: np.ndarray


def edges_by_site(graph: SiteGraph, edges: np.ndarray) -> EdgesBySite:
    """List these edges at both of their sites, in the order in which they are given."""
    edge, other = np.empty((2, 2 * len(edges)), INDEX)
    lists = EdgesBySite(np.zeros(len(graph.room) + 1, np.int64), edge, other)
    _fill_lists(graph.sites, edges, lists)
    return lists


@kernel
def _fill_lists(sites: np.ndarray, edges: np.ndarray, lists: EdgesBySite) -> None:
    first = lists.first
    for edge in edges:
        first[sites[edge, 0]] += 1
        first[sites[edge, 1]] += 1
    for site in range(1, len(first)):
        first[site] += first[site - 1]
    for i in range(len(edges) - 1, -1, -1):  # each list fills from its end
        for side in range(2):
            site = sites[edges[i], side]
            first[site] -= 1
            lists.edge[first[site]] = edges[i]
            lists.other[first[site]] = sites[edges[i], 1 - side]


@kernel
def set_costs(graph: SiteGraph, factors: np.ndarray) -> None:
    """Set each edge's cost to its weighted sum. Unlike BLAS, this rounds alike everywhere."""
    for edge in range(len(graph.cost)):
        cost = 0.0
        for i in range(len(factors)):
            cost += factors[i] * graph.weights[edge, i]
        graph.cost[edge] = cost


@inlined
def penalised_cost(graph: SiteGraph, penalty: np.ndarray, edge: int) -> float:
    """Return an edge's cost plus the penalties of its two sites."""
    cost: float = graph.cost[edge] + penalty[graph.sites[edge, 0]] + penalty[graph.sites[edge, 1]]
    return cost
