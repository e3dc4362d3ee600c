"""The rounds of the search: collect trees, cut the open boxes into regions, and search those."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import INDEX
from edgebias._runs import progress_bar
from edgebias.fronts.exact.boxes.box_graph import new_box_graph
from edgebias.fronts.exact.boxes.branching import FINISHED, PAUSED, Region
from edgebias.fronts.exact.boxes.collecting import collect
from edgebias.fronts.exact.boxes.corners import corners_of
from edgebias.fronts.exact.boxes.local_search import (
    KnownTrees,
    first_steps,
    first_trees,
    useful_edges,
)
from edgebias.fronts.exact.clock import Clock, OutOfTimeError, spread
from edgebias.fronts.exact.findings import Findings
from edgebias.fronts.exact.point_index import WIDTH, covered, neighbourhoods
from edgebias.fronts.exact.whole_weights import WholeWeights
from edgebias.fronts.problem import DegreeLimit
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees import Summands, Trees, differences_of, vectors_of

_CORNERS_IN_REGION = {1: 1, 2: 8, 3: 256, 4: 512, 5: 1024}
_MANY_EDGES = 2**22  # in all trees, from which it pays to compile kernels to pack them


class _Effort(NamedTuple):
    """How a round's regions are searched. Under a degree limit, a search can lose its way."""

    corners: int  # in a region
    slices: int  # after which a region is left for the next round

    def after_failure(self) -> "_Effort":
        """Return the effort for a fresh start: smaller regions, and more patience."""
        return _Effort(max(1, self.corners // 2), 2 * self.slices)


def search_boxes(
    graph: Graph,
    summands: Summands,
    limit: DegreeLimit | None,
    start: np.ndarray | None,
    sweep: Sweep | None,
    clock: Clock,
) -> Findings:
    """Collect trees, and prove the boxes between their points empty, until the clock stops."""
    whole = WholeWeights.of(summands.values, graph.nodes)
    box_graph = new_box_graph(graph.nodes, graph.ends, whole.values, limit)
    known = KnownTrees(box_graph, graph.objectives)
    if start is not None:
        known.add(start[None].astype(INDEX))
    rounds = _Rounds(known, clock)
    with clock.running():
        rounds.run(sweep)

    points, rows, _ = known.members
    proven = rounds.proven()
    doubtful = whole.doubtful(points[:, : graph.objectives], proven)
    proven &= ~doubtful.any()
    to_next = rounds.proven_to_next(proven) if graph.objectives == 2 else None
    complete = rounds.complete or (graph.objectives == 1 and bool(proven.any()))
    trees, vectors = _packed(rows.view(np.int32), graph, summands)
    return Findings(trees, vectors, proven, to_next, complete, doubtful)


def _packed(rows: np.ndarray, graph: Graph, summands: Summands) -> tuple[Trees, np.ndarray]:
    """Return rows of edges as `Trees`, and their totals in the graph's own numbers."""
    if not len(rows):
        none = Trees(0, graph.nodes - 1, *np.empty((3, 0), np.int32))
        return none, np.empty((0, graph.objectives))
    if rows.size >= _MANY_EDGES:
        return differences_of(rows, graph.edges), vectors_of(rows, summands)
    trees = Trees.of(rows)
    return trees, summands.vectors(trees)


class _Rounds:
    """One search, and what it has proven so far."""

    def __init__(self, known: KnownTrees, clock: Clock) -> None:
        self.complete = False
        self._known, self._graph, self._objectives = known, known.graph, known.objectives
        self._clock = clock
        self._empty = [np.empty((0, WIDTH))]  # the corners of boxes that hold no tree

    def run(self, sweep: Sweep | None) -> None:
        """Collect trees, from the sweep if there is one, and prove that they are all."""
        if sweep is None:
            self._add_first_trees(first_steps(self._objectives, self._graph.nodes))
        else:
            if not self._graph.limited:
                with suppress(OutOfTimeError):  # the sweep is due whatever the clock says
                    self._add_first_trees(1)  # the ends of the front, which are proven at once
            collect(self._known, sweep, self._clock)
        if len(self._known.members.points) > 1 or len(self._open_corners()):
            edges = useful_edges(self._graph, self._clock)
            self._known.explore_exchanges(edges, self._clock)
            self._prove(edges)
        self.complete = True

    def _add_first_trees(self, steps: int) -> None:
        """Add greedy trees. One is made whatever the clock says, so that there is a result."""
        trees = []
        try:
            with progress_bar("Finding the first trees", None):
                for tree, optimal in first_trees(self._graph, self._objectives, steps):
                    if tree is not None:
                        trees.append(tree)
                    if optimal:
                        point = self._graph.weights[tree].sum(axis=0)
                        self._empty.append(self._just_below(point))
                    self._clock.check()
        finally:
            if trees:
                self._known.add(np.array(trees))

    def _prove(self, edges: np.ndarray) -> None:
        """Search the open boxes, and collect around their new points, until none is open."""
        slices = 2 if self._graph.limited else 2**62
        effort = _Effort(_CORNERS_IN_REGION[self._objectives], slices)
        while len(corners := self._open_corners()):
            if PAUSED in self._search_regions(edges, corners, effort):
                effort = effort.after_failure()
            self._known.explore_exchanges(edges, self._clock)

    def _open_corners(self) -> np.ndarray:
        with progress_bar("Listing what is left to prove", None):
            corners = corners_of(self._known.members.points, self._graph.most, self._clock)
            return corners[~self._is_empty(corners)]

    def _search_regions(self, edges: np.ndarray, corners: np.ndarray, effort: _Effort) -> set[int]:
        """Search each region once, and return the ways in which they ended.

        None sees another's points, so threads change nothing.
        """
        rows = neighbourhoods(corners, effort.corners)
        regions = [corners[row[row < len(corners)]] for row in rows[spread(len(rows))]]
        found: dict[int, np.ndarray] = {}
        endings = set()

        def search(i: int) -> None:
            region, status = Region(self._graph, edges, regions[i]), PAUSED
            try:
                for _ in range(effort.slices):
                    self._clock.check()
                    status = region.advance()
                    if status != PAUSED:
                        break
            finally:
                found[i] = region.trees()
            if status == FINISHED:
                self._empty.append(region.empty_corners())
            endings.add(status)
            advance(len(regions[i]))

        try:
            with progress_bar("Proving", len(corners)) as advance:
                self._clock.share_out(search, range(len(regions)))
        finally:
            if any(len(trees) for trees in found.values()):
                self._known.add(np.concatenate([found[i] for i in sorted(found)]))
        return endings

    def _is_empty(self, corners: np.ndarray) -> np.ndarray:
        """Say for each box whether it is known to hold no tree."""
        return (corners < 0).any(axis=1) | covered(-np.vstack(self._empty), -corners)

    def _just_below(self, points: np.ndarray) -> np.ndarray:
        """Return, for each point, the corners of the boxes that hold all that dominates it."""
        return (points[..., None, :] - np.eye(self._objectives, WIDTH)).reshape(-1, WIDTH)

    def proven(self) -> np.ndarray:
        """Say for each known point whether it is proven Pareto-optimal."""
        points = self._known.members.points
        if self.complete:
            return np.ones(len(points), bool)
        empty = self._is_empty(self._just_below(points))
        return np.asarray(empty.reshape(-1, self._objectives).all(axis=1))

    def proven_to_next(self, proven: np.ndarray) -> np.ndarray:
        """Say, for two weights, whether a point and the next are proven, with nothing between."""
        points = self._known.members.points
        corners = points.copy()
        corners[:-1, 0] = points[1:, 0] - 1
        corners[-1:, 0] = self._graph.most[0]
        corners[:, 1] -= 1
        to_next = self._is_empty(corners) & proven
        to_next[:-1] &= proven[1:]
        return to_next
