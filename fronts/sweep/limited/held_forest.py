"""A forest within a degree limit that changes edge by edge, and its rooting."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, inlined, kernel, step
from edgebias.fronts.sweep.limited.sites import SiteGraph


class HeldForest(NamedTuple):
    """The forest's edges. Site s has the edges `at_site[first[s]:][:degree[s]]`."""

    held: np.ndarray  # a flag for each edge of the graph
    first: np.ndarray
    at_site: np.ndarray
    degree: np.ndarray
    node_degree: np.ndarray
    node_xor: np.ndarray  # of the numbers of each node's edges
    restless: np.ndarray  # a flag for each site, which a change of its edges sets
    missing: np.ndarray  # one element: how many edges the forest lacks to be a tree


class Rooting(NamedTuple):
    """A root in each part of a forest. The nodes below v have the `size[v]` places from v's on."""

    root: np.ndarray
    parent: np.ndarray
    link: np.ndarray  # the edge to the parent
    place: np.ndarray
    size: np.ndarray
    peeled: np.ndarray  # the nodes but the roots, each before its parent
    scratch: np.ndarray

    def tree(self) -> np.ndarray:
        """Return the edges of a forest that has only one part."""
        return np.asarray(self.link[self.peeled[:-1]])


def new_held_forest(nodes: int, graph: SiteGraph) -> tuple[HeldForest, Rooting]:
    """Allocate a forest without edges, and the space for its rooting."""
    sites, first = len(graph.room), np.append(0, graph.room.cumsum())
    forest = HeldForest(
        held=np.zeros(len(graph.cost), bool),
        first=first,
        at_site=np.empty(first[-1], INDEX),
        degree=np.zeros(sites, np.int64),
        node_degree=np.zeros(nodes, INDEX),
        node_xor=np.zeros(nodes, INDEX),
        restless=np.zeros(sites, bool),
        missing=np.array([nodes - 1]),
    )
    return forest, Rooting(*np.empty((len(Rooting._fields), nodes), INDEX))


@kernel
def hold(graph: SiteGraph, forest: HeldForest, rooting: Rooting, edges: np.ndarray) -> None:
    """Replace the forest by these edges, and root it."""
    for site in range(len(forest.degree)):
        for i in range(forest.degree[site]):
            forest.held[forest.at_site[forest.first[site] + i]] = False
        forest.degree[site] = 0
    for node in range(len(rooting.root)):
        forest.node_degree[node] = forest.node_xor[node] = 0
    forest.missing[0] = len(rooting.root) - 1
    for edge in edges:
        add_edge(graph, forest, edge)
    root_forest(graph.ends, forest, rooting)


@inlined
def add_edge(graph: SiteGraph, forest: HeldForest, edge: int) -> None:
    """Add an edge whose sites have room. The rooting is then out of date."""
    for side in range(2):
        site, node = graph.sites[edge, side], graph.ends[edge, side]
        forest.at_site[forest.first[site] + forest.degree[site]] = edge
        forest.degree[site] += 1
        forest.restless[site] = True
        forest.node_degree[node] += 1
        forest.node_xor[node] ^= edge
    forest.held[edge] = True
    forest.missing[0] -= 1


@inlined
def drop_edge(graph: SiteGraph, forest: HeldForest, edge: int) -> None:
    """Take an edge out of the forest. The rooting is then out of date."""
    for side in range(2):
        site, node = graph.sites[edge, side], graph.ends[edge, side]
        slot = forest.first[site]
        while forest.at_site[slot] != edge:
            slot += 1
        forest.degree[site] -= 1
        forest.at_site[slot] = forest.at_site[forest.first[site] + forest.degree[site]]
        forest.restless[site] = True
        forest.node_degree[node] -= 1
        forest.node_xor[node] ^= edge
    forest.held[edge] = False
    forest.missing[0] += 1


@step
def root_forest(ends: np.ndarray, forest: HeldForest, rooting: Rooting) -> None:
    """Root the forest afresh, by peeling off its leaves."""
    root, parent, link, place, size, peeled, count = rooting
    # Until a node is peeled, `count` is its number of edges left, and `link` is their xor.
    nodes, done = len(root), 0
    for node in range(nodes):
        root[node], size[node] = node, 1
        count[node], link[node] = forest.node_degree[node], forest.node_xor[node]
    for start in range(nodes):
        leaf = INDEX(start)
        while count[leaf] == 1:
            above = INDEX(ends[link[leaf], 0] ^ ends[link[leaf], 1] ^ leaf)
            parent[leaf], root[leaf], count[leaf], peeled[done] = above, above, 0, leaf
            link[above] ^= link[leaf]
            count[above] -= 1
            size[above] += size[leaf]
            leaf, done = above, done + 1

    # From here on, `count` is the next free place below each node.
    free = 0
    for node in range(nodes):
        if root[node] == node:
            place[node], count[node] = free, free + 1
            free += size[node]
    for i in range(done - 1, -1, -1):
        leaf = peeled[i]
        above = parent[leaf]
        root[leaf], place[leaf], count[leaf] = root[above], count[above], count[above] + 1
        count[above] += size[leaf]


@inlined
def is_below(rooting: Rooting, node: int, top: int) -> bool:
    """Say whether a node is `top`, or lies below it."""
    return bool(INDEX(rooting.place[node] - rooting.place[top]) < rooting.size[top])
