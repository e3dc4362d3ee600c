"""The whole front of two weights in two phases, after Sourd and Spanjaard (2008).

The first phase finds the extreme supported points. Every other Pareto-optimal point lies in the
triangle between two neighbouring ones, within which only a few edges can change. The second phase
searches each triangle on the minor of those edges.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph, components
from edgebias._kernels import INDEX, Minor, new_forest, new_minor
from edgebias._runs import progress_bar
from edgebias.fronts.exact.clock import SLICE, Clock, TooLargeError, spread
from edgebias.fronts.exact.findings import Findings
from edgebias.fronts.exact.two_weights.branch_and_bound import (
    EXPLORED,
    FINISHED,
    NEEDS_SLOTS,
    NEEDS_STORE,
    new_open_nodes,
    new_pricing,
    new_staircase,
    search_triangle,
    with_room,
)
from edgebias.fronts.exact.whole_weights import WholeWeights, is_ordinary
from edgebias.fronts.supported import supported_front
from edgebias.fronts.sweep import settle
from edgebias.fronts.trees import Summands, Trees

_MOST_BYTES = 2**28  # of one triangle
_OPEN_BYTES = 2**27  # above this, open triangles are finished before more are begun
_FIRST_SLICES, _MOST_SLICES = 4, 32  # of a triangle's turn


class Interior(NamedTuple):
    """The trees strictly inside a triangle, as a walk from its left corner and back to it."""

    points: int
    step: np.ndarray  # `edge[i]` enters or leaves on the way to this tree; `points` is the way back
    edge: np.ndarray
    doubtful: np.ndarray  # for each weight: whether rounding may have mattered


_EMPTY = Interior(0, np.empty(0, int), np.empty(0, int), np.zeros(2, bool))


def search_triangles(graph: Graph, summands: Summands, clock: Clock) -> Findings:
    """Find the supported points, and search the triangles between them until the clock stops."""
    supported = supported_front(graph, summands, clock.deadline, clock.keep_on_interrupt)
    corners, count = supported.differences, len(supported.complete)
    ordinary = is_ordinary(summands.values, graph.nodes)
    turns = _Turns(lambda i: Triangle(graph, summands, ordinary, corners[i], corners[i + 1]), clock)
    if supported.complete.all():  # or else the first phase was stopped
        with clock.running():
            turns.prove(spread(count).tolist())
    interiors, closed = [_EMPTY] * count, np.zeros(count, bool)
    for i, triangle in turns.triangles.items():
        interiors[i], closed[i] = triangle.interior(), triangle.finished
    return _joined(corners, [*interiors, _EMPTY], np.append(closed, True))


class _Turns:
    """Gives the triangles turns, so that no hard one takes all of a time limit."""

    def __init__(self, begin: Callable[[int], "Triangle"], clock: Clock) -> None:
        self.triangles: dict[int, Triangle] = {}
        self._begin, self._clock = begin, clock
        self._memory: dict[int, int] = {}  # of the open triangles
        self._slices = _FIRST_SLICES

    def prove(self, waiting: list[int]) -> None:
        """Give these triangles ever longer turns, until all are finished."""
        with progress_bar("Proving", len(waiting)) as advance:
            while waiting:
                self._clock.share_out(lambda i: advance(self._take_turn(i)), waiting)
                waiting = [i for i in waiting if i in self._memory or i not in self.triangles]
                self._slices = min(2 * self._slices, _MOST_SLICES)

    def _take_turn(self, i: int) -> bool:
        """Search a triangle for some slices of time. Return whether this finished it."""
        self._clock.check()
        if i not in self.triangles:
            if sum(self._memory.copy().values()) > _OPEN_BYTES:
                return False
            self.triangles[i] = self._begin(i)
        triangle = self.triangles[i]
        for _ in range(self._slices):
            triangle.advance(proving=True)
            if triangle.finished:
                self._memory.pop(i, None)
                return True
            self._memory[i] = triangle.memory()
            self._clock.check()
        return False


class Triangle:
    """The search for the Pareto points between the trees of two adjacent supported points.

    `ordinary` says that the graph's weights can be made whole numbers without checks.
    """

    def __init__(
        self, graph: Graph, summands: Summands, ordinary: bool, left: np.ndarray, right: np.ndarray
    ) -> None:
        self.explored = self.finished = True
        self._interior = _EMPTY
        held = np.zeros((2, graph.edges), bool)
        held[0, left] = held[1, right] = True
        entering, leaving = held[1] > held[0], held[0] > held[1]
        changes = np.vstack([summands.values[entering], -summands.values[leaving]])
        sides = np.abs([math.fsum(column) for column in changes.T.tolist()])
        if (sides <= np.where(summands.whole, 1, 0)).any():  # no total lies between the corners'
            return

        self._free, fixed = _fix_edges(graph, held[0], summands.values, sides)
        nodes, group = components(graph.nodes, graph.ends[fixed])
        self._whole = WholeWeights.of(summands.values[self._free], nodes, ordinary)
        weights = self._whole.values
        corners = np.nonzero(held[:, self._free])[1].reshape(2, -1)
        vectors = weights[corners].sum(axis=1)
        (left_x, left_y), (right_x, right_y) = vectors
        if right_x - left_x <= 1 or left_y - right_y <= 1:
            self._interior = _EMPTY._replace(doubtful=self._whole.doubtful(vectors))
            return

        self.explored = self.finished = False
        store = new_minor(group[graph.ends[self._free]], nodes, room=8 * len(weights))
        self._nodes = new_open_nodes(weights, store, vectors)
        self._staircase = new_staircase(vectors, corners)
        self._pricing = new_pricing(weights, nodes)

    def advance(self, proving: bool) -> None:
        """Search for one slice of time. Unless `proving`, only search locally."""
        if self.finished:
            return
        store = self._nodes.store
        budget = SLICE // (1 + store.nodes // 300) + 1  # large minors have long cycles
        status = search_triangle(self._nodes, self._staircase, self._pricing, budget, proving)
        if status == EXPLORED:
            self.explored = True
        elif status == FINISHED:
            self._interior = self.interior()
            self.explored = self.finished = True
            del self._nodes, self._staircase, self._pricing, self._whole, self._free
        elif status in (NEEDS_SLOTS, NEEDS_STORE) and self.memory() > _MOST_BYTES:
            raise TooLargeError
        elif status == NEEDS_SLOTS:
            self._staircase = with_room(self._staircase)
        elif status == NEEDS_STORE:
            edge, u, v, in_tree = np.tile([store.edge, store.u, store.v, store.in_tree], 2)
            self._nodes = self._nodes._replace(store=Minor(edge, u, v, in_tree, store.nodes))

    def memory(self) -> int:
        """Return about how many bytes the search holds."""
        if self.finished:
            return 0
        return self._staircase.trees.nbytes + 8 * self._nodes.store.edge.nbytes

    def interior(self) -> Interior:
        """Return the best trees known."""
        if self.finished:
            return self._interior
        staircase, size = self._staircase, int(self._staircase.size[0])
        there_and_back = np.append(np.arange(size - 1), 0)
        held = np.zeros((size, len(self._free)), bool)
        np.put_along_axis(held, staircase.trees[staircase.slot[there_and_back]], True, axis=1)
        step, place = np.nonzero(held[1:] != held[:-1])
        doubtful = self._whole.doubtful(np.column_stack([staircase.x[:size], staircase.y[:size]]))
        return Interior(size - 2, step, self._free[place], doubtful)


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


def _joined(corners: Trees, interiors: list[Interior], closed: np.ndarray) -> Findings:
    """Put the trees inside each triangle after its left corner. The last corner has none."""
    sizes = np.array([1 + interior.points for interior in interiors])
    corner_places = np.cumsum(sizes) - sizes
    tree, edge = [corner_places[corners.changes.tree]], [corners.changes.edge]
    for place, interior in zip(corner_places, interiors):
        tree.append(place + 1 + interior.step)
        edge.append(interior.edge)
    trees = Trees.from_changes(int(sizes.sum()), np.concatenate(tree), np.concatenate(edge))
    doubtful = np.array([interior.doubtful for interior in interiors])
    to_next = np.repeat(closed & ~doubtful.any(axis=1), sizes)
    proven = to_next.copy()
    proven[corner_places] = True
    return Findings(trees, proven, to_next, bool(closed.all()), doubtful.any(axis=0))
