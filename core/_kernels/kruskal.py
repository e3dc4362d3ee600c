"""Minors, and Kruskal's algorithm."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels.compiling import inlined, kernel
from edgebias._kernels.sorting import INDEX


class Minor(NamedTuple):
    """A graph with some edges contracted and some deleted, and a tree marked in it."""

    edge: np.ndarray  # each edge's number in the whole graph
    u: np.ndarray
    v: np.ndarray
    in_tree: np.ndarray
    nodes: int

    def take(self, places: np.ndarray) -> "Minor":
        """Return a copy with the edges at these places."""
        edge, u, v, in_tree, nodes = self
        return Minor(edge[places], u[places], v[places], in_tree[places], nodes)

    def marked(self) -> np.ndarray:
        return self.edge[self.in_tree == 1]


class Forest(NamedTuple):
    """Scratch space with an entry for each node: disjoint sets, and a rooted tree."""

    group: np.ndarray  # disjoint sets
    top: np.ndarray  # more disjoint sets
    label: np.ndarray  # the node's number in the next minor
    parent: np.ndarray
    link: np.ndarray  # the place in the minor of the edge to the parent
    peeled: np.ndarray  # the nodes, each before its parent
    age: np.ndarray  # the node's place in `peeled`


def blank_minor(edges: int, nodes: int) -> Minor:
    edge, u, v, in_tree = np.empty((4, edges), INDEX)
    return Minor(edge, u, v, in_tree, nodes)


def new_minor(ends: np.ndarray, nodes: int, room: int = 0) -> Minor:
    """Return a whole graph as a minor, followed by `room` spare places."""
    minor, count = blank_minor(len(ends) + room, nodes), len(ends)
    minor.edge[:count] = np.arange(count)
    minor.u[:count], minor.v[:count] = ends.T
    return minor


def new_forest(nodes: int) -> Forest:
    return Forest(*np.empty((len(Forest._fields), nodes), INDEX))


def minimum_trees(nodes: int, ends: np.ndarray, orders: list[np.ndarray]) -> np.ndarray:
    """Return the tree that Kruskal's algorithm takes from each order of all the edges."""
    trees = np.empty((len(orders), nodes - 1), INDEX)
    for tree, order in zip(trees, orders):
        _take_tree(ends, order, np.arange(nodes, dtype=INDEX), tree)
    trees.sort()
    return trees


@kernel
def _take_tree(ends: np.ndarray, order: np.ndarray, group: np.ndarray, tree: np.ndarray) -> None:
    """Fill `tree` by Kruskal's algorithm. Unlike `mark_tree`, stop at the tree's last edge."""
    size = i = 0
    while size < len(tree):
        tree[size] = edge = order[i]
        size += join_ends(group, ends, edge)
        i += 1


@inlined
def window(store: Minor, start: int, count: int, nodes: int) -> Minor:
    """Return one of the minors that lie end to end in `store`, as a view."""
    part = slice(start, start + count)
    return Minor(store.edge[part], store.u[part], store.v[part], store.in_tree[part], nodes)


@inlined
def copy_edge(source: Minor, place: int, target: Minor, new_place: int) -> None:
    target.edge[new_place], target.in_tree[new_place] = source.edge[place], source.in_tree[place]
    target.u[new_place], target.v[new_place] = source.u[place], source.v[place]


@inlined
def find(sets: np.ndarray, node: int) -> int:
    """Return the root of a node in disjoint sets, halving the path."""
    while sets[node] != node:
        above = sets[sets[node]]
        sets[node] = above
        node = above
    return node


@inlined
def _join(sets: np.ndarray, u: int, v: int) -> bool:
    """Put two nodes in one set. Return whether they were apart."""
    u, v = find(sets, u), find(sets, v)
    sets[u if u > v else v] = v if u > v else u
    return u != v


@inlined
def join_ends(sets: np.ndarray, ends: np.ndarray, edge: int) -> bool:
    """Put the ends of an edge in one set. Return whether they were apart."""
    return _join(sets, INDEX(ends[edge, 0]), INDEX(ends[edge, 1]))


@kernel
def mark_tree(minor: Minor, order: np.ndarray, forest: Forest) -> bool:
    """Set `in_tree` by Kruskal's algorithm. Return whether the minor is connected."""
    group = forest.group
    for node in range(minor.nodes):
        group[node] = node
    missing = minor.nodes - 1
    for i in range(len(minor.edge)):
        place, joins = order[i], False
        if missing:
            joins = _join(group, minor.u[place], minor.v[place])
            missing -= joins
        minor.in_tree[place] = joins
    return missing == 0


@inlined
def list_marked(minor: Minor, tree: np.ndarray, start: int) -> None:
    """Write the marked edges into `tree`, from `start` on."""
    for i in range(len(minor.edge)):
        if minor.in_tree[i]:
            tree[INDEX(start)] = minor.edge[i]
            start += 1
