"""One triangle of the exact search: its minor, its memory, and a search that can pause."""

import math
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph, components
from edgebias._kernels import INDEX, Minor, new_forest, new_minor, new_sorter
from edgebias.fronts.exact import branch
from edgebias.fronts.exact.clock import TooLargeError
from edgebias.fronts.exact.exchanges import Space
from edgebias.fronts.exact.staircase import new_staircase, with_room
from edgebias.fronts.exact.whole import WholeWeights
from edgebias.fronts.sweep import settle
from edgebias.fronts.trees import Summands

_MOST_BYTES = 2**28


class Inside(NamedTuple):
    """The trees strictly inside a triangle, as a walk from its left corner and back to it."""

    points: int
    step: np.ndarray  # `edge[i]` enters or leaves on the way to this tree; `points` is the way back
    edge: np.ndarray
    doubtful: np.ndarray  # for each weight: whether rounding may have mattered


NOTHING = Inside(0, np.empty(0, int), np.empty(0, int), np.zeros(2, bool))


class Setting(NamedTuple):
    """What all triangles of a graph share."""

    graph: Graph
    summands: Summands
    ordinary: bool  # whether the weights can be rounded without checks


class Triangle:
    """The search for the Pareto points between the trees of two adjacent supported points."""

    def __init__(self, setting: Setting, left: np.ndarray, right: np.ndarray) -> None:
        graph, summands, ordinary = setting
        self.finished, self._inside = True, NOTHING
        held = np.zeros((2, graph.edges), bool)
        held[0, left] = held[1, right] = True
        changes = np.vstack(
            [summands.values[held[1] > held[0]], -summands.values[held[0] > held[1]]]
        )
        sides = np.abs([math.fsum(column) for column in changes.T.tolist()])
        if (sides <= summands.whole).any():
            return
        self._free, fixed = _fix_edges(graph, held[0], summands.values, sides)
        nodes, group = components(graph.nodes, graph.ends[fixed])
        self._whole = WholeWeights.of(summands.values[self._free], nodes, ordinary)
        weights = self._whole.values
        corners = np.nonzero(held[:, self._free])[1].reshape(2, -1)
        vectors = weights[corners].sum(axis=1)
        (left_x, left_y), (right_x, right_y) = vectors
        if right_x - left_x <= 1 or left_y - right_y <= 1:
            self._inside = NOTHING._replace(doubtful=self._whole.doubtful(vectors))
            return

        self.finished, edges = False, len(self._free)
        self._staircase = with_room(new_staircase(vectors, corners))
        store = new_minor(group[graph.ends[self._free]], nodes, 8 * edges)
        self._state = branch.new_state(weights, store, vectors)
        reduced, score = np.empty((2, edges))
        contracted = np.empty(nodes - 1, INDEX)
        self._space = Space(
            weights, new_sorter(edges), new_forest(nodes), reduced, score, contracted
        )

    def advance(self, budget: int) -> None:
        if self.finished:
            return
        budget //= 1 + self._state.store.nodes // 300  # large minors have long cycles
        status = branch.search(self._state, self._staircase, self._space, budget + 1)
        if status == branch.FINISHED:
            self._inside, self.finished = self.inside(), True
            del self._state, self._staircase, self._space, self._whole, self._free
        elif status != branch.PAUSED and self.memory() > _MOST_BYTES:
            raise TooLargeError
        elif status == branch.NEEDS_SLOTS:
            self._staircase = with_room(self._staircase)
        elif status == branch.NEEDS_STORE:
            store = self._state.store
            edge, u, v, in_tree = np.tile(store[:-1], 2)
            self._state = self._state._replace(store=Minor(edge, u, v, in_tree, store.nodes))

    def memory(self) -> int:
        """About how many bytes the search holds."""
        if self.finished:
            return 0
        return self._staircase.trees.nbytes + 8 * self._state.store.edge.nbytes

    def inside(self) -> Inside:
        """The best trees known."""
        if self.finished:
            return self._inside
        staircase, size = self._staircase, self._staircase.size[0]
        walk = staircase.trees[staircase.slot[np.arange(size) % (size - 1)]]
        held = np.zeros((size, len(self._free)), bool)
        np.put_along_axis(held, walk, True, axis=1)
        step, place = np.nonzero(held[1:] != held[:-1])
        doubtful = self._whole.doubtful(np.column_stack([staircase.x[:size], staircase.y[:size]]))
        return Inside(int(size) - 2, step, self._free[place], doubtful)


def _fix_edges(
    graph: Graph, in_corner: np.ndarray, values: np.ndarray, sides: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the edges that a tree in the triangle may use, and those that it must.

    In units of the triangle's sides, the corner is a minimum tree and those inside cost less than
    1 more. So an edge is settled if it keeps its place when the corner's edges cost 1 more.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        first, second = values[:, 0] / sides[0], values[:, 1] / sides[1]
        error = 1e-13 * (np.abs(first) + np.abs(second) + 1)
        cost = first + second + np.where(in_corner, 1 + error, -error)
    overflowed = ~np.isfinite(cost)
    cost[overflowed] = np.where(in_corner[overflowed], np.inf, -np.inf)
    order = np.flatnonzero(cost <= cost[in_corner].max())
    order = order[np.argsort(cost[order])]
    minor, fixed = new_minor(graph.ends[order], graph.nodes), np.empty(graph.nodes, INDEX)
    minor.edge[:], minor.in_tree[:] = order, in_corner[order]
    free, nodes = settle(minor, new_forest(graph.nodes), fixed)
    return np.sort(minor.edge[:free]), fixed[: graph.nodes - nodes]
