"""The rounds of the search: improve the archive, cut what is open into regions, search those."""

from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import INDEX
from edgebias._runs import progress_bar
from edgebias.fronts.exact.boxes.archive import Archive, first_trees
from edgebias.fronts.exact.boxes.corners import corners_of
from edgebias.fronts.exact.boxes.local_search import useful_edges
from edgebias.fronts.exact.boxes.network import new_network
from edgebias.fronts.exact.boxes.region import FINISHED, PAUSED, Region
from edgebias.fronts.exact.clock import Clock, spread
from edgebias.fronts.exact.dominance import WIDTH, covered, neighbourhoods
from edgebias.fronts.exact.proof import Findings
from edgebias.fronts.exact.whole import WholeWeights
from edgebias.fronts.problem import DegreeLimit
from edgebias.fronts.trees import Summands, Trees

_CORNERS_IN_REGION = {1: 1, 2: 8, 3: 256, 4: 512, 5: 1024}


class _Plan(NamedTuple):
    """Under a degree limit, a search can lose its way. So it starts afresh, with more patience."""

    corners: int  # in a region
    slices: int  # after which a region is left for the next round

    def after_failure(self) -> "_Plan":
        return _Plan(max(1, self.corners // 2), 2 * self.slices)


def search_boxes(
    graph: Graph,
    summands: Summands,
    limit: DegreeLimit | None,
    start: np.ndarray | None,
    clock: Clock,
) -> Findings:
    whole = WholeWeights.of(summands.values, graph.nodes)
    archive = Archive(new_network(graph.nodes, graph.ends, whole.values, limit))
    if start is not None:
        archive.add(start[None].astype(INDEX))
    search = _Search(archive, graph.objectives, clock)
    with clock.running():
        search.run()
    points, rows, _ = archive.members
    doubtful = whole.doubtful(points[:, : graph.objectives])
    proven = search.proven() & ~doubtful.any()
    to_next = search.proven_to_next() & ~doubtful.any() if graph.objectives == 2 else None
    none = Trees(0, graph.nodes - 1, *np.empty((3, 0), np.int32))
    trees = Trees.of(rows.view(np.int32)) if len(rows) else none
    return Findings(trees, proven, to_next, search.complete, doubtful)


class _Search:
    def __init__(self, archive: Archive, objectives: int, clock: Clock) -> None:
        self.archive, self.complete = archive, False
        self._network, self._objectives, self._clock = archive.network, objectives, clock
        self._empty = [np.empty((0, WIDTH))]  # the corners of boxes that hold no tree

    def run(self) -> None:
        self._start()
        if len(self._open_corners()):
            edges = useful_edges(self._network, self._clock)
            self.archive.explore(edges, self._clock)
            slices = 2 if len(self._network.room) else 2**62
            plan = _Plan(_CORNERS_IN_REGION[self._objectives], slices)
            while len(corners := self._open_corners()):
                if PAUSED in self._search_regions(edges, corners, plan):
                    plan = plan.after_failure()
                self.archive.explore(edges, self._clock)
        self.complete = True

    def _open_corners(self) -> np.ndarray:
        corners = corners_of(self.archive.members.points, self._network.most, self._clock)
        return corners[~self._is_empty(corners)]

    def _start(self) -> None:
        """The first tree is made whatever the clock says, so that there is a result."""
        trees = []
        try:
            with progress_bar("Finding the first trees", None):
                for tree, optimal in first_trees(self._network, self._objectives):
                    trees += [] if tree is None else [tree]
                    if optimal:
                        point = self._network.weights[tree].sum(axis=0)
                        self._empty.append(self._just_below(point))
                    self._clock.check()
        finally:
            if trees:
                self.archive.add(np.array(trees))

    def _search_regions(self, edges: np.ndarray, corners: np.ndarray, plan: _Plan) -> set[int]:
        """Return how they ended. None sees another's points, so threads change nothing."""
        rows = neighbourhoods(corners, plan.corners)
        regions = [corners[row[row < len(corners)]] for row in rows[spread(len(rows))]]
        found: dict[int, np.ndarray] = {}
        endings = set()

        def search(i: int) -> None:
            region, status = Region(self._network, edges, regions[i]), PAUSED
            try:
                for _ in range(plan.slices):
                    self._clock.check()
                    if (status := region.advance()) != PAUSED:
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
            if any(map(len, found.values())):
                self.archive.add(np.concatenate([found[i] for i in sorted(found)]))
        return endings

    def _is_empty(self, corners: np.ndarray) -> np.ndarray:
        return (corners < 0).any(axis=1) | covered(-np.vstack(self._empty), -corners)

    def _just_below(self, points: np.ndarray) -> np.ndarray:
        """For each point, the corners of the boxes that hold all that dominates it."""
        return (points[..., None, :] - np.eye(self._objectives, WIDTH)).reshape(-1, WIDTH)

    def proven(self) -> np.ndarray:
        points = self.archive.members.points
        if self.complete:
            return np.ones(len(points), bool)
        empty = self._is_empty(self._just_below(points))
        return np.asarray(empty.reshape(-1, self._objectives).all(axis=1))

    def proven_to_next(self) -> np.ndarray:
        """For two weights: whether the box between each point and the next one is empty."""
        corners = self.archive.members.points - np.eye(1, WIDTH, 1)
        corners[:, 0] = np.append(corners[1:, 0] - 1, self._network.most[0])[: len(corners)]
        proven = self.proven()
        return self._is_empty(corners) & proven & np.append(proven[1:], True)[: len(proven)]
