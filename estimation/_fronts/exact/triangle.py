"""One triangle of the exact search: its minor, its memory, and a search that can pause."""

import math

import numpy as np

from edgebias._graph import Graph, components
from edgebias._summands import Summands
from edgebias.estimation._fronts.exact import branch
from edgebias.estimation._fronts.exact.staircase import EXPLORED, LIMIT, POINTS, SLOT, SLOTS
from edgebias.estimation._ranks import (
    IN_TREE,
    INDEX,
    mark_tree,
    new_minor,
    new_sort_space,
    new_work,
    sort_edges,
)


class Triangle:
    """The search for the Pareto points between the trees of two adjacent supported points."""

    def __init__(self, graph: Graph, summands: Summands, corners: np.ndarray) -> None:
        self.finished = True
        self._found = np.empty((0, graph.nodes - 1), np.int32)
        width, height = np.abs(np.diff(summands.sums(corners), axis=0)[0])
        if min(width - summands.whole[0], height - summands.whole[1]) <= 0:
            return
        self._free, self._fixed = _fix_edges(graph, summands, corners, width, height)
        nodes, group = components(graph.nodes, graph.ends[self._fixed])
        ends = group[graph.ends[self._free]]
        self._weights = _whole_numbers(summands, self._free, nodes)
        local = np.array([np.flatnonzero(np.isin(self._free, tree)) for tree in corners])
        (left_x, left_y), (right_x, right_y) = self._weights[local].sum(axis=1)
        if right_x - left_x <= 1 or left_y - right_y <= 1:
            return

        self.finished, edges = False, len(ends)
        self._errors = 1e-15 * nodes * np.abs(self._weights).max(axis=0)
        self._minor = new_minor(ends, room=8 * edges)
        self._stack = np.empty((edges + 3, 7))
        self._stack[0] = 0, edges, nodes, 0, 0, left_y - right_y, right_x - left_x
        self._space = (*new_sort_space(edges), np.empty((2, edges)), new_work(nodes))
        self._contracted = np.empty(nodes - 1, INDEX)
        self._points = np.array([[left_x, right_x], [left_y, right_y], [0, 1]])
        self._trees = local.astype(INDEX)
        self._state = np.zeros(5, np.int64)
        self._state[[POINTS, SLOTS, LIMIT]] = 2, 2, right_x

    def advance(self, budget: int) -> None:
        while not self.finished:
            status = branch.search(
                self._weights, *self._errors, budget, self._minor, self._stack, *self._space,
                self._contracted, self._points, self._trees, self._state,
            )  # fmt: skip
            if status == branch.PAUSED:
                return
            if status == branch.NEEDS_SLOTS:
                self._make_room()
            elif status == branch.NEEDS_COLUMNS:
                self._minor = np.tile(self._minor, 2)
            else:
                self._found, self.finished = self.trees(), True
                del self._minor, self._stack, self._space, self._trees

    def trees(self) -> np.ndarray:
        """The best trees known strictly inside, as edges of the whole graph."""
        if self.finished:
            return self._found
        slots = self._points[SLOT, 1 : self._state[POINTS] - 1].astype(int)
        fixed = np.broadcast_to(self._fixed, (len(slots), len(self._fixed)))
        return np.hstack([fixed, self._free[self._trees[slots]]]).astype(np.int32)

    def _make_room(self) -> None:
        """Free the slots of dominated trees, keeping the others in their order."""
        size = self._state[POINTS]
        live, renumbered = np.unique(self._points[SLOT, :size].astype(int), return_inverse=True)
        points = np.empty((3, 4 * size + 256))
        points[:, :size] = self._points[:, :size]
        points[SLOT, :size] = renumbered
        trees = np.empty((points.shape[1], self._trees.shape[1]), INDEX)
        trees[:size] = self._trees[live]
        self._state[[SLOTS, EXPLORED]] = size, np.searchsorted(live, self._state[EXPLORED])
        self._points, self._trees = points, trees


def _fix_edges(
    graph: Graph, summands: Summands, corners: np.ndarray, width: float, height: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the edges that a tree in the triangle may use, and those that it must."""
    minor, work = new_minor(graph.ends), new_work(graph.nodes)
    cost, order, buckets = new_sort_space(graph.edges)
    # In these units the triangle is half a unit square, and its far corner costs 1 extra.
    terms = summands.values / [width, height]
    cost[:-1] = terms[:, 0] + terms[:, 1]
    sort_edges(graph.weights, minor, 0, graph.edges, cost, order, buckets)
    mark_tree(minor, 0, graph.edges, graph.nodes, order, work)
    in_tree = minor[IN_TREE] == 1
    reduced = np.empty(graph.edges)
    branch.reduced_costs(minor, graph.edges, graph.nodes, cost, work, reduced)
    slack = 1 + cost[corners[0]].sum() - cost[:-1][in_tree].sum()
    rounding = 1e-13 * (np.abs(terms[corners]).sum() + np.abs(terms[in_tree]).sum())
    free = reduced <= slack + rounding + 1e-13 * np.abs(terms).sum(axis=1)
    return np.flatnonzero(free), np.flatnonzero(in_tree & ~free)


def _whole_numbers(summands: Summands, edges: np.ndarray, nodes: int) -> np.ndarray:
    """Put float weights on the finest binary grid on which every tree's sum is exact."""
    weights = summands.values[edges]
    for i in np.flatnonzero(~summands.whole):
        largest_sum = np.sort(np.abs(weights[:, i]))[-nodes:].sum()
        weights[:, i] = np.rint(np.ldexp(weights[:, i], 52 - math.frexp(largest_sum)[1]))
    weights.flags.writeable = False  # as a graph's are, so that the same compiled code serves
    return weights
