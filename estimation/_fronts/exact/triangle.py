"""One triangle of the exact search: its minor, its memory, and a search that can pause."""

import math

import numpy as np

from edgebias._graph import Graph, components
from edgebias._summands import Summands
from edgebias.estimation._fronts.exact import branch
from edgebias.estimation._fronts.exact.exchanges import Space, reduced_costs
from edgebias.estimation._fronts.exact.staircase import new_staircase, with_room
from edgebias.estimation._fronts.kruskal import Minor, mark_tree, new_forest, new_minor
from edgebias.estimation._ranks import INDEX, new_sorter, sort_edges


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
        vectors = self._weights[local].sum(axis=1)
        (left_x, left_y), (right_x, right_y) = vectors
        if right_x - left_x <= 1 or left_y - right_y <= 1:
            return

        self.finished, edges = False, len(ends)
        self._staircase = new_staircase(vectors, local)
        self._state = branch.new_state(self._weights, new_minor(ends, nodes, 8 * edges), vectors)
        reduced, score = np.empty((2, edges))
        fixed = np.empty(nodes - 1, INDEX)
        self._space = Space(
            self._weights, new_sorter(edges), new_forest(nodes), reduced, score, fixed
        )

    def advance(self, budget: int) -> None:
        while not self.finished:
            status = branch.search(self._state, self._staircase, self._space, budget)
            if status == branch.PAUSED:
                return
            if status == branch.NEEDS_SLOTS:
                self._staircase = with_room(self._staircase)
            elif status == branch.NEEDS_STORE:
                store = self._state.store
                edge, u, v, in_tree = np.tile(store[:-1], 2)
                self._state = self._state._replace(store=Minor(edge, u, v, in_tree, store.nodes))
            else:
                self._found, self.finished = self.trees(), True
                del self._state, self._staircase, self._space

    def trees(self) -> np.ndarray:
        """The best trees known strictly inside, as edges of the whole graph."""
        if self.finished:
            return self._found
        staircase = self._staircase
        inside = staircase.trees[staircase.slot[1 : staircase.size[0] - 1]]
        fixed = np.broadcast_to(self._fixed, (len(inside), len(self._fixed)))
        return np.hstack([fixed, self._free[inside]]).astype(np.int32)


def _fix_edges(
    graph: Graph, summands: Summands, corners: np.ndarray, width: float, height: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the edges that a tree in the triangle may use, and those that it must."""
    minor, forest = new_minor(graph.ends, graph.nodes), new_forest(graph.nodes)
    sorter = new_sorter(graph.edges)
    # In these units the triangle is half a unit square, and its far corner costs 1 extra.
    terms = summands.values / [width, height]
    cost = np.add(terms[:, 0], terms[:, 1], out=sorter.cost[:-1])
    sort_edges(graph.weights, minor.edge, sorter)
    mark_tree(minor, sorter.order, forest)
    in_tree, reduced = minor.in_tree == 1, np.empty(graph.edges)
    reduced_costs(minor, cost, forest, reduced)
    slack = 1 + cost[corners[0]].sum() - cost[in_tree].sum()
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
