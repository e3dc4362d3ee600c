"""The graph as the kernels of the search in boxes see it, and their steps on one tree."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, Forest, inlined
from edgebias.fronts.exact.dominance import WIDTH, padded
from edgebias.fronts.problem import DegreeLimit


class Network(NamedTuple):
    weights: np.ndarray  # (edges, WIDTH) whole numbers from 0, whose totals are below 2**53
    u: np.ndarray
    v: np.ndarray
    nodes: int
    sites: np.ndarray  # (edges, 2): the two nodes whose degrees an edge counts towards
    room: np.ndarray  # how many edges each of those may take; empty without a degree limit
    most: np.ndarray  # no tree has greater totals
    unit: np.ndarray  # powers of two that make an exchange move each total by about 1


def new_network(
    nodes: int, ends: np.ndarray, whole_weights: np.ndarray, limit: DegreeLimit | None
) -> Network:
    weights = padded(whole_weights - whole_weights.min(axis=0))
    most = np.sort(weights, axis=0)[1 - nodes :].sum(axis=0)
    unit = np.ones(WIDTH)
    for j, column in enumerate(weights.T):
        # Quantiles, since a few prohibitive weights say nothing of the others.
        low, high = np.quantile(np.unique(column), [0.1, 0.7], method="lower")
        unit[j] = 2.0 ** -round(np.log2(max(high - low, 2) / 2))
    sites, room = (np.empty((0, 2)), np.empty(0)) if limit is None else limit
    u, v = np.array(ends.T, INDEX, order="C")
    sites = np.array(sites, INDEX, order="C")
    return Network(weights, u, v, int(nodes), sites, room.astype(np.int32), most, unit)


@inlined
def root_listed(u: np.ndarray, v: np.ndarray, tree: np.ndarray, forest: Forest) -> None:
    """As `kruskal.root_tree`, from a list of the tree's edges, so that no other edge is visited."""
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
def fits(network: Network, room: np.ndarray, edge: int) -> bool:
    return len(room) == 0 or min(room[network.sites[edge, 0]], room[network.sites[edge, 1]]) > 0


@inlined
def take(network: Network, room: np.ndarray, edge: int, times: int) -> None:
    if len(room):
        room[network.sites[edge, 0]] -= times
        room[network.sites[edge, 1]] -= times
