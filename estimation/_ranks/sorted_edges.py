"""The edges in the order of each weight, which the ranking and the sweep both start from."""

from functools import cached_property

import numpy as np

from edgebias._graph import Graph
from edgebias.estimation._ranks.kruskal import new_minor, new_sort_space, sort_edges


class SortedEdges:
    """Sorts on demand, and once. Ties go to the smaller w1, the smaller w2, the earlier edge."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    @cached_property
    def minor(self) -> np.ndarray:
        return new_minor(self.graph.ends)

    @cached_property
    def orders(self) -> list[np.ndarray]:
        """The edges by each weight in turn."""
        graph, orders = self.graph, []
        cost, order, buckets = new_sort_space(graph.edges)
        for column in graph.weights.T:
            cost[:-1] = column
            sort_edges(graph.weights, self.minor, 0, graph.edges, cost, order, buckets)
            orders.append(order.copy())
        return orders
