"""Sub-graph mutation: drop some edges, and join the parts again by Kruskal's algorithm.

This is USG, from Bossek and Grimme, "Generalised Kruskal Mutation for the Multi-Objective Minimum
Spanning Tree Problem" (GECCO 2024).
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import (
    INDEX,
    GrowingForest,
    grow_forest,
    inlined,
    join_ends,
    kernel,
    minimum_trees,
    signed,
)
from edgebias._runs import progress_bar
from edgebias.runtime._gsemo import (
    Child,
    Degrees,
    GsemoState,
    Mutator,
    Stepwise,
    SummedEdges,
    begin_child,
    count_edge,
    goes_on,
    offer_child,
    random_below,
)
from edgebias.runtime._mutations.directions import affordable, even_directions, large_step
from edgebias.runtime._mutations.strategy import MutationContext, Strategy


class _Kruskal(NamedTuple):
    orders: np.ndarray  # for each direction, the edges that can join parts, by rising cost
    groups: np.ndarray  # disjoint sets of nodes
    sites: np.ndarray  # the `ends` of the child's degrees
    room: np.ndarray  # their `left`, which is empty if there is no limit
    most_dropped: int


@kernel
def _evolve(
    state: GsemoState, kruskal: _Kruskal, child: Child, degrees: Degrees | None, stop: int
) -> None:
    """Make children, and reject those whose parts a degree limit leaves apart."""
    counts = state.counts[0]
    while goes_on(state, stop):
        begin_child(state.population, counts, child, degrees)
        dropped = 1 + random_below(child.status, kruskal.most_dropped)
        counts.exchanges += dropped
        _drop(state.edges, child, degrees, dropped)
        if _rejoin(state.edges, kruskal, child, dropped):
            offer_child(state, child)


@inlined
def _drop(edges: SummedEdges, child: Child, degrees: Degrees | None, count: int) -> None:
    """Drop random edges, and leave the others in `link[count + 1 :]`. This needs no root."""
    for place in range(1, count + 1):
        chosen = place + random_below(child.status, len(child.link) - place)
        edge, child.link[chosen] = child.link[chosen], child.link[place]
        for i in range(len(child.vector)):
            child.vector[i] -= edges.weights[edge, i]
        if degrees is not None:
            count_edge(degrees, edge, -1)
    child.status[0].exchanges = count


@inlined
def _rejoin(edges: SummedEdges, kruskal: _Kruskal, child: Child, missing: int) -> bool:
    """Join the parts in a random direction, and say whether a degree limit has allowed it."""
    groups = kruskal.groups
    for node in range(len(groups)):
        groups[node] = node
    for place in range(missing + 1, len(child.link)):
        join_ends(groups, edges.ends, child.link[place])
    order = kruskal.orders[random_below(child.status, len(kruskal.orders))]
    forest = GrowingForest(group=groups, room=kruskal.room, edges=child.link[missing:0:-1])
    u, v = edges.ends[:, 0], edges.ends[:, 1]
    if grow_forest(u, v, kruskal.sites, order, forest, signed(0)) < missing:
        return False
    for edge in forest.edges:
        for i in range(len(child.vector)):
            child.vector[i] += edges.weights[edge, i]
    return True


class _Rejoining(Stepwise):
    """Sub-graph mutation, prepared for one graph."""

    def __init__(self, context: MutationContext) -> None:
        super().__init__(context.graph, context.limit)
        self._kruskal = _Kruskal(
            orders=_orders(context),
            groups=np.empty(self.graph.nodes, INDEX),
            sites=self.graph.ends if self.degrees is None else self.degrees.ends,
            room=np.empty(0, np.int32) if self.degrees is None else self.degrees.left,
            most_dropped=large_step(self.graph.nodes),
        )

    def evolve(self, state: GsemoState, stop: int) -> None:
        _evolve(state, self._kruskal, self.child, self.degrees, stop)


def _orders(context: MutationContext) -> np.ndarray:
    """Sort the edges for each direction.

    Without a degree limit, Kruskal's algorithm only ever adds edges of the minimum tree.
    """
    graph, orders = context.graph, []
    directions = even_directions(affordable(graph, graph.nodes), graph.objectives, context.rng)
    with progress_bar("Sorting edges", len(directions)) as advance:
        for factors in directions * context.sweep.factors:
            cost = (graph.weights * factors).sum(axis=1)
            order = np.argsort(cost, kind="stable").astype(INDEX)
            if context.limit is None:
                (tree,) = minimum_trees(graph.nodes, graph.ends, [order])
                order = tree[np.argsort(cost[tree], kind="stable")]
            orders.append(order)
            advance(1)
    return np.array(orders)


class Subgraph(Strategy):
    name = "subgraph"

    def probabilities(self, context: MutationContext) -> np.ndarray:
        counts = np.bincount(_orders(context).ravel(), minlength=context.graph.edges)
        return counts / counts.sum()

    def mutator(self, context: MutationContext) -> Mutator:
        return _Rejoining(context)
