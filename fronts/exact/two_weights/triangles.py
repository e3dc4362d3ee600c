"""The whole front of two weights in two phases, after Sourd and Spanjaard (2008).

The first phase finds the extreme supported points, the *corners*. Every other Pareto-optimal point
lies in the triangle between two neighbouring ones, within which only a few edges can change. The
second phase searches each triangle on the minor of those edges, and proves it.

A search that may be stopped first collects points everywhere, without proof. Local search does that
best on a *stretch* of many triangles, since the way to a point often leads through another
triangle, and on a narrow minor, since most points lie close to the line between their corners.
"""

import math
from contextlib import suppress
from functools import partial
from itertools import pairwise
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
from edgebias.fronts.exact.two_weights.equal_edges import MixSearch, has_few_kinds
from edgebias.fronts.exact.whole_weights import WholeWeights, is_ordinary
from edgebias.fronts.ranks import stable_order
from edgebias.fronts.supported import supported_front
from edgebias.fronts.sweep import settle
from edgebias.fronts.trees import Summands, Trees

_MOST_BYTES = 2**28  # of one triangle
_OPEN_BYTES = 2**27  # above this, open triangles are finished before more are begun
_FIRST_SLICES, _MOST_SLICES = 4, 32  # of a triangle's turn
_STALLED = 9  # slices, after which few proofs are unfinished unless many edges are equal
_STRETCH, _MARGIN = 24, 4  # triangles, and those beside them that local search may pass through
_DEPTHS = (0.0, 0.04, 0.15)  # how far a stretch's minor reaches into its triangles, in each round
_MOST_COLLECTED = 500_000  # points, which take some seconds to write


class Interior(NamedTuple):
    """The trees strictly inside a triangle, as a walk from its left corner and back to it."""

    points: int
    step: np.ndarray  # `edge[i]` enters or leaves on the way to this tree; `points` is the way back
    edge: np.ndarray
    doubtful: np.ndarray  # for each weight: whether rounding may have mattered


_EMPTY = Interior(0, np.empty(0, int), np.empty(0, int), np.zeros(2, bool))


def search_triangles(graph: Graph, summands: Summands, clock: Clock, find_first: bool) -> Findings:
    """Find the supported points, and search the triangles between them until the clock stops."""
    supported = supported_front(graph, summands, clock.deadline, clock.keep_on_interrupt)
    triangles = _Triangles(graph, summands, supported.differences, clock)
    if supported.complete.all():  # or else the first phase was stopped
        with clock.running():
            if find_first:
                triangles.collect()
            triangles.prove()
    return triangles.findings()


class _Triangles:
    """The triangles of one graph, and what is known of each. Triangle i follows corner i."""

    def __init__(self, graph: Graph, summands: Summands, corners: Trees, clock: Clock) -> None:
        self._graph, self._summands, self._corners, self._clock = graph, summands, corners, clock
        self._ordinary = is_ordinary(summands.values, graph.nodes)
        self._count = len(corners) - 1
        self._interiors = [_EMPTY] * self._count
        self._closed = np.zeros(self._count, bool)  # proven
        self._open: dict[int, MinorSearch] = {}
        self._points_collected = 0

    def collect(self) -> None:
        """Fill the stretches by local search, the largest first, on ever wider minors."""
        sides = np.abs(np.diff(self._summands.sums(self._corners), axis=0))
        areas = (sides / (sides.sum(axis=0) + 1e-300)).prod(axis=1)
        firsts = sorted(
            range(0, self._count, _STRETCH),
            key=lambda first: -areas[first : first + _STRETCH].sum(),
        )

        def fill(depth: float, first: int) -> None:
            self._clock.check()
            if self._points_collected < _MOST_COLLECTED:
                self._fill_stretch(first, depth, areas)
            advance(1)

        with progress_bar("Collecting good trees", len(_DEPTHS) * len(firsts)) as advance:
            for depth in _DEPTHS:
                self._clock.share_out(partial(fill, depth), firsts)

    def _fill_stretch(self, first: int, depth: float, areas: np.ndarray) -> None:
        """Search one stretch locally, on the edges in which its corners differ.

        With a `depth`, add those that three of its triangles need, if shrunk by that factor.
        """
        own = range(first, min(first + _STRETCH, self._count))
        start, stop = max(own.start - _MARGIN, 0), min(own.stop + _MARGIN, self._count)
        held = self._held(start, stop)
        is_free = np.asarray(held.any(axis=0) & ~held.all(axis=0))
        if depth:
            for part in np.array_split(own, min(3, len(own))):
                largest = part[areas[part].argmax()] - start
                sides = self._sides(held[largest], held[largest + 1])
                is_free[self._fix_edges(held[largest], depth * sides)[0]] = True
        fixed = np.flatnonzero(held[0] & ~is_free)
        search = self._search_of(held, np.flatnonzero(is_free), fixed)
        with suppress(TooLargeError):
            while not search.explored and not self._clock.expired():
                search.advance()
        for i, interior in zip(own, search.interiors()[own.start - start :]):
            if search.explored or interior.points > self._interiors[i].points:
                self._points_collected += interior.points - self._interiors[i].points
                self._interiors[i] = interior

    def prove(self) -> None:
        """Give the triangles ever longer turns, so that no hard one takes all of a time limit."""
        waiting, slices = spread(self._count).tolist(), _FIRST_SLICES
        done = set()

        def take_turn(i: int) -> None:
            self._clock.check()
            if self._go_on(i, slices):
                done.add(i)
                advance(1)

        with progress_bar("Proving", len(waiting)) as advance:
            while waiting:
                self._clock.share_out(take_turn, waiting)
                waiting = [i for i in waiting if i not in done]
                slices = min(2 * slices, _MOST_SLICES)

    def _go_on(self, i: int, slices: int) -> bool:
        """Search a triangle for some slices of time. Return whether it needs no more turns."""
        if i not in self._open:
            others = list(self._open.values())  # a copy, since other threads change them
            if sum(search.memory for search in others) > _OPEN_BYTES:
                return False
            held = self._held(i, i + 1)
            sides = self._sides(*held)
            if (sides <= np.where(self._summands.whole, 1, 0)).any():  # no total lies between
                self._closed[i] = True
                return True
            self._open[i] = self._search_of(held, *self._fix_edges(held[0], sides))

        search = self._open[i]
        try:
            for _ in range(slices):
                search.advance()
                if search.finished:
                    self._close(i)
                    return True
                self._clock.check()
        except TooLargeError:
            if self._clock.deadline == np.inf:
                raise
            self._clock.out_of_memory = True
            self._close(i)
            return True
        return False

    def _close(self, i: int) -> None:
        """End a triangle's search. If that is unfinished, the collected trees may be better."""
        search = self._open[i]
        (interior,) = search.interiors()
        if search.finished or interior.points > self._interiors[i].points:
            self._interiors[i] = interior
        self._closed[i] = search.finished
        del self._open[i]

    def findings(self) -> Findings:
        """End all searches, and put their trees together."""
        for i in list(self._open):
            self._close(i)
        interiors, closed = [*self._interiors, _EMPTY], np.append(self._closed, True)
        return _joined(self._corners, interiors, closed, self._summands)

    def _held(self, first: int, last: int) -> np.ndarray:
        """Return a row for each of these corners, which says whether it holds each edge."""
        held = np.zeros((last + 1 - first, self._graph.edges), bool)
        held[0, self._corners[first]] = True
        tree, edge, enters = self._corners.changes
        marks = np.searchsorted(tree, np.arange(first + 1, last + 2, dtype=tree.dtype))
        for row, (start, stop) in enumerate(pairwise(marks), 1):
            held[row] = held[row - 1]
            held[row, edge[start:stop]] = enters[start:stop]
        return held

    def _sides(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Return the width and the height of the triangle between two corners, exactly rounded."""
        values = self._summands.values
        changes = np.vstack([values[right > left], -values[left > right]])
        return np.abs([math.fsum(column) for column in changes.T.tolist()])

    def _fix_edges(self, in_corner: np.ndarray, sides: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _fix_edges(self._graph, in_corner, self._summands.values, sides)

    def _search_of(self, held: np.ndarray, free: np.ndarray, fixed: np.ndarray) -> "MinorSearch":
        """Begin a search between these corners, with the `fixed` edges contracted."""
        ends = self._graph.ends
        nodes, group = components(self._graph.nodes, ends[fixed])
        whole = WholeWeights.of(self._summands.values[free], nodes, self._ordinary)
        corners = np.nonzero(held[:, free])[1].reshape(len(held), -1)
        return MinorSearch(free, group[ends[free]], whole, corners)


class MinorSearch:
    """The search for the points between some corners, among the trees of a minor. It can pause.

    `edges` are the minor's edges in the graph, and `corners` has a row of places among them.
    """

    def __init__(
        self, edges: np.ndarray, ends: np.ndarray, whole: WholeWeights, corners: np.ndarray
    ) -> None:
        self._edges, self._whole, nodes = edges, whole, corners.shape[1] + 1
        self._vectors = whole.values[corners].sum(axis=1)
        sides = np.diff(self._vectors, axis=0) * [1, -1]
        # Rounding may have moved corners together.
        self.explored = self.finished = bool((sides <= 0).any() or (sides <= 1).any(axis=1).all())
        store = new_minor(ends, nodes, room=8 * len(edges))
        self._nodes = new_open_nodes(whole.values, store, self._vectors[[0, -1]])
        self._staircase = new_staircase(self._vectors, corners)
        self._pricing = new_pricing(whole.values, nodes)
        self._mixes: MixSearch | None = None
        self._proving_slices = 0

    @property
    def memory(self) -> int:
        """About how many bytes the search holds."""
        own = self._staircase.trees.nbytes + 8 * self._nodes.store.edge.nbytes
        mixes = self._mixes  # another thread may drop them
        return own if mixes is None else own + mixes.memory

    def advance(self) -> None:
        """Search for one slice of time: locally until all is `explored`, and then for the proof.

        If the proof stalls among equal edges, a search of their mixes gets every other slice.
        """
        if self.finished:
            return
        if self._mixes is not None and self._proving_slices % 2:
            self._search_mixes(self._mixes)
        else:
            self._search_trees()
        if self.explored:
            self._proving_slices += 1
            is_stalled = self._proving_slices == _STALLED and not self.finished
            if is_stalled and has_few_kinds(self._whole.values):
                self._begin_mixes()

    def _search_trees(self) -> None:
        store = self._nodes.store
        budget = SLICE // (1 + store.nodes // 300) + 1  # large minors have long cycles
        status = search_triangle(self._nodes, self._staircase, self._pricing, budget, self.explored)
        if status == EXPLORED:
            self.explored = True
        elif status == FINISHED:
            self.finished = True
        elif status in (NEEDS_SLOTS, NEEDS_STORE) and self.memory > _MOST_BYTES:
            raise TooLargeError
        elif status == NEEDS_SLOTS:
            self._staircase = with_room(self._staircase)
        elif status == NEEDS_STORE:
            edge, u, v, in_tree = np.tile([store.edge, store.u, store.v, store.in_tree], 2)
            self._nodes = self._nodes._replace(store=Minor(edge, u, v, in_tree, store.nodes))

    def _begin_mixes(self) -> None:
        """Make use of equal edges. Their totals often move in steps of more than 1, too."""
        weights, nodes, left_x = self._whole.values, self._nodes, self._vectors[0, 0]
        nodes.steps[:] = np.gcd.reduce((weights - weights[0]).astype(np.int64))
        nodes.limit[0] -= (nodes.limit[0] - left_x) % nodes.steps[0]
        self._mixes = MixSearch(weights, self._staircase.trees[self._staircase.slot[0]])

    def _search_mixes(self, mixes: MixSearch) -> None:
        """Take one slice. If the staircase is full, the next slice of the trees makes room."""
        status = mixes.advance(self._nodes, self._staircase)
        if status == FINISHED:
            self.finished = True
        elif status == NEEDS_STORE:
            self._mixes = None

    def interiors(self) -> list[Interior]:
        """Return the best trees known in each triangle."""
        staircase, size = self._staircase, int(self._staircase.size[0])
        points = np.column_stack([staircase.x[:size], staircase.y[:size]])
        doubtful = self._whole.doubtful(points)
        (places,) = np.nonzero(staircase.slot[:size] < len(self._vectors))
        if not np.array_equal(points[places], self._vectors):  # rounding has let a corner go
            return [_EMPTY] * (len(self._vectors) - 1)
        held = np.zeros((size, len(self._edges)), bool)
        np.put_along_axis(held, staircase.trees[staircase.slot[:size]], True, axis=1)
        interiors = []
        for left, right in pairwise(places.tolist()):
            walk = held[np.append(np.arange(left, right), left)]
            step, place = np.divmod(np.flatnonzero(walk[1:] != walk[:-1]), len(self._edges))
            interiors.append(Interior(right - left - 1, step, self._edges[place], doubtful))
        return interiors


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
    order = order[stable_order(cost[order])]
    minor, fixed = new_minor(graph.ends[order], graph.nodes), np.empty(graph.nodes, INDEX)
    minor.edge[:], minor.in_tree[:] = order, in_corner[order]
    free, nodes = settle(minor, new_forest(graph.nodes), fixed)
    return np.sort(minor.edge[:free]), fixed[: graph.nodes - nodes]


def _joined(
    corners: Trees, interiors: list[Interior], closed: np.ndarray, summands: Summands
) -> Findings:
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
    return Findings(
        trees=trees,
        vectors=summands.vectors(trees),
        proven=proven,
        proven_to_next=to_next,
        complete=bool(closed.all()),
        doubtful=doubtful.max(axis=0),
    )
