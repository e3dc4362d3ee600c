"""The whole bi-objective front in two phases, after Sourd and Spanjaard (2008)."""

from collections.abc import Callable

import numpy as np

from edgebias._graph import Graph
from edgebias._runs import progress_bar
from edgebias.fronts.exact.clock import SLICE, Clock, spread
from edgebias.fronts.exact.proof import Findings
from edgebias.fronts.exact.triangle import NOTHING, Inside, Setting, Triangle
from edgebias.fronts.exact.whole import is_ordinary
from edgebias.fronts.supported import supported_front
from edgebias.fronts.trees import Summands, Trees

_OPEN_BYTES = 2**27  # above this, open triangles are finished before more are begun
_MOST_SLICES = 32


def search_triangles(graph: Graph, summands: Summands, clock: Clock) -> Findings:
    supported = supported_front(graph, summands, clock.deadline, clock.keep_on_interrupt)
    corners = supported.differences
    setting = Setting(graph, summands, is_ordinary(summands.values, graph.nodes))
    turns = _Turns(lambda i: Triangle(setting, corners[i], corners[i + 1]), clock)
    closed = np.zeros(len(supported.complete), bool)
    with clock.running(), progress_bar("Proving", len(closed)) as advance:
        if supported.complete.all():  # or else the first phase was stopped
            turns.run(len(closed), advance)
    inside = [NOTHING] * len(closed)
    for i, triangle in turns.triangles.items():
        inside[i], closed[i] = triangle.inside(), triangle.finished
    return _joined(corners, [*inside, NOTHING], np.append(closed, True))


class _Turns:
    """Gives the triangles turns, so that no hard one takes all of a time limit."""

    def __init__(self, begin: Callable[[int], Triangle], clock: Clock) -> None:
        self.triangles: dict[int, Triangle] = {}
        self._begin, self._clock = begin, clock
        self._memory: dict[int, int] = {}  # of the open triangles
        self._slices = 4

    def run(self, count: int, advance: Callable[[float], None]) -> None:
        waiting = spread(count).tolist()
        while waiting:
            self._clock.share_out(lambda i: advance(self._take_turn(i)), waiting)
            waiting = [i for i in waiting if i in self._memory or i not in self.triangles]
            self._slices = min(2 * self._slices, _MOST_SLICES)

    def _take_turn(self, i: int) -> bool:
        """Return whether this finished the triangle."""
        self._clock.check()
        if i not in self.triangles:
            if sum(self._memory.copy().values()) > _OPEN_BYTES:
                return False
            self.triangles[i] = self._begin(i)
        triangle = self.triangles[i]
        for _ in range(self._slices):
            triangle.advance(SLICE)
            if triangle.finished:
                self._memory.pop(i, None)
                return True
            self._memory[i] = triangle.memory()
            self._clock.check()
        return False


def _joined(corners: Trees, inside: list[Inside], closed: np.ndarray) -> Findings:
    """Put the trees inside each triangle after its left corner. The last corner has none."""
    sizes = np.array([1 + part.points for part in inside])
    place = np.cumsum(sizes) - sizes
    tree = [place[corners.changes.tree], *(at + 1 + part.step for at, part in zip(place, inside))]
    edge = [corners.changes.edge, *(part.edge for part in inside)]
    trees = Trees.from_changes(int(sizes.sum()), np.concatenate(tree), np.concatenate(edge))
    doubtful = np.array([part.doubtful for part in inside])
    to_next = np.repeat(closed & ~doubtful.any(axis=1), sizes)
    proven = to_next.copy()
    proven[place] = True
    return Findings(trees, proven, to_next, bool(closed.all()), doubtful.max(axis=0))
