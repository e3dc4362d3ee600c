"""Sub-graph mutation: drop some edges, and join the parts again by Kruskal's algorithm.

This is USG, from Bossek and Grimme, "Generalised Kruskal Mutation for the Multi-Objective Minimum
Spanning Tree Problem" (GECCO 2024).
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import find, inlined, kernel, minimum_trees
from edgebias._runs import progress_bar
from edgebias.runtime._gsemo import (
    INDEX,
    Child,
    Degrees,
    Edges,
    Operator,
    Run,
    Stepwise,
    begin_child,
    count_edge,
    fits,
    goes_on,
    offer_child,
    random_below,
)
from edgebias.runtime._mutations.directions import affordable, even_directions, large_step
from edgebias.runtime._mutations.strategy import Setting, Strategy


class _Kruskal(NamedTuple):
    orders: np.ndarray  # for each direction, the edges that can join parts, by rising cost
    groups: np.ndarray  # disjoint sets of nodes
    most_dropped: int


@kernel
def _evolve(run: Run, kruskal: _Kruskal, child: Child, degrees: Degrees | None, stop: int) -> None:
    while goes_on(run.population, run.progress, stop):
        begin_child(run.population, run.progress.counts[0], child, degrees)
        dropped = 1 + random_below(child.state, kruskal.most_dropped)
        _drop(run.edges, child, degrees, dropped)
        if _rejoin(run.edges, kruskal, child, degrees, dropped):
            offer_child(run, child)


@inlined
def _drop(edges: Edges, child: Child, degrees: Degrees | None, count: int) -> None:
    """Leave the edges that stay in `link[count + 1 :]`. This mutation needs no root."""
    for place in range(1, count + 1):
        chosen = place + random_below(child.state, len(child.link) - place)
        edge, child.link[chosen] = child.link[chosen], child.link[place]
        for i in range(len(child.vector)):
            child.vector[i] -= edges.weights[edge, i]
        if degrees is not None:
            count_edge(degrees, edge, -1)
    child.state[0].exchanges = count


@inlined
def _rejoin(
    edges: Edges, kruskal: _Kruskal, child: Child, degrees: Degrees | None, missing: int
) -> bool:
    """Only a degree limit can leave parts apart, and then False is returned."""
    groups = kruskal.groups
    for node in range(len(groups)):
        groups[node] = node
    for place in range(missing + 1, len(child.link)):
        _join(groups, edges.ends, child.link[place])
    for edge in kruskal.orders[random_below(child.state, len(kruskal.orders))]:
        if degrees is not None:  # noqa: SIM102 - Numba prunes only a test that stands alone
            if not fits(degrees, edge):
                continue
        if _join(groups, edges.ends, edge):
            child.link[missing], missing = edge, missing - 1
            for i in range(len(child.vector)):
                child.vector[i] += edges.weights[edge, i]
            if degrees is not None:
                count_edge(degrees, edge, 1)
            if not missing:
                break
    return not missing


@inlined
def _join(groups: np.ndarray, ends: np.ndarray, edge: int) -> bool:
    u, v = find(groups, INDEX(ends[edge, 0])), find(groups, INDEX(ends[edge, 1]))
    groups[max(u, v)] = min(u, v)
    return u != v


class _Rejoining(Stepwise):
    def __init__(self, setting: Setting) -> None:
        super().__init__(graph := setting.graph, setting.limit)
        self._kruskal = _Kruskal(
            _orders(setting), np.empty(graph.nodes, INDEX), large_step(graph.nodes)
        )

    def evolve(self, run: Run, stop: int) -> None:
        _evolve(run, self._kruskal, self.child, self.degrees, stop)


def _orders(setting: Setting) -> np.ndarray:
    """Without a degree limit, Kruskal's algorithm only ever adds edges of the minimum tree."""
    graph, orders = setting.graph, []
    directions = even_directions(affordable(graph, graph.nodes), graph.objectives, setting.rng)
    with progress_bar("Sorting edges", len(directions)) as advance:
        for factors in directions * setting.sweep.factors:
            cost = (graph.weights * factors).sum(axis=1)
            order = np.argsort(cost, kind="stable").astype(INDEX)
            if setting.limit is None:
                (tree,) = minimum_trees(graph.nodes, graph.ends, [order])
                order = tree[np.argsort(cost[tree], kind="stable")]
            orders.append(order)
            advance(1)
    return np.array(orders)


class Subgraph(Strategy):
    name = "subgraph"

    def probabilities(self, setting: Setting) -> np.ndarray:
        counts = np.bincount(_orders(setting).ravel(), minlength=setting.graph.edges)
        return counts / counts.sum()

    def operator(self, setting: Setting) -> Operator:
        return _Rejoining(setting)
