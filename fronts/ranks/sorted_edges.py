"""The edges in the order of each weight, which the ranking and the sweep both start from."""

from functools import cached_property

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import INDEX, new_sorter, sort_edges


def stable_order(values: np.ndarray) -> np.ndarray:
    """Return what `np.argsort(values, kind="stable")` does, several times as fast.

    NumPy's default sort leaves equal values in an order that depends on the processor.
    """
    order = np.argsort(values)
    ordered = values[order]
    rises = ordered[1:] != ordered[:-1]
    if rises.all():
        return order
    return np.sort(np.append(0, rises.cumsum()) * len(order) + order) % len(order)


class SortedEdges:
    """Sorts a graph's edges on demand, and once. Ties go by w1, by w2, then by number."""

    def __init__(self, graph: Graph) -> None:
        if graph.maximized:
            raise ValueError("Solvers take only minimised graphs.")
        self.graph = graph

    @cached_property
    def orders(self) -> list[np.ndarray]:
        """The edges by each weight in turn."""
        graph, sorter = self.graph, new_sorter(self.graph.edges)
        edges, orders = np.arange(graph.edges, dtype=INDEX), []
        for column in graph.weights.T:
            sorter.cost[:-1] = column
            sort_edges(graph.weights, edges, sorter)
            orders.append(sorter.order.copy())
        return orders
