"""Every extreme supported point of a graph with two weights, by dichotomic search.

Between two known points, the direction normal to their segment finds a new point or proves that
there is none. All comparisons are exact, and `settle` shrinks the graph as the ranges narrow.
No whole tree is ever held, only the edges in which neighbours differ.
"""

from collections import deque
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import INDEX, Minor, mark_tree, new_forest, new_minor, now
from edgebias._runs import ended_by_ctrl_c, stage
from edgebias.fronts.ranks import SortedEdges
from edgebias.fronts.sweep import ExactCosts, settle
from edgebias.fronts.trees import Summands, Trees


@dataclass(frozen=True)
class Supported:
    """A tree for each extreme supported point, sorted by w1.

    `complete[i]` says that no such point lies between i and i + 1. Both are then optimal at
    λ = `breaks[i]`.
    """

    differences: Trees
    breaks: np.ndarray
    complete: np.ndarray


class _Segment(NamedTuple):
    """From one known point to the next on its right, in exact integers."""

    left: int  # the first total of the left point, counted from the leftmost
    width: int
    height: int
    changed: list[int]  # the edges in which the two trees differ


class _OpenSegment(NamedTuple):
    """`minor` has the left point's tree marked, and is in the order that found the right one."""

    segment: _Segment
    minor: Minor


def supported_front(
    graph: Graph, summands: Summands, deadline: float = np.inf, keep_on_interrupt: bool = False
) -> Supported:
    """Find the points breadth first, so that an early end leaves some along the whole front."""
    search = _DichotomicSearch(graph, summands)
    closed: dict[int, _Segment] = {}  # by their left ends
    leftmost, waiting = search.begin()
    work = sum(map(_work, waiting))
    on_ctrl_c = ended_by_ctrl_c(keep_on_interrupt)
    with on_ctrl_c, stage("Finding the supported points", 200 * work) as advance:
        while waiting and now() < deadline:
            part = waiting[0]
            halves = search.split(part)
            waiting.extend(halves)
            if not halves:
                closed[part.segment.left] = part.segment
            waiting.popleft()
            advance((_work(part) - sum(map(_work, halves))) / work)

    # Ctrl-C may leave a segment waiting that is closed or split already. The later entry counts.
    by_left_end = {part.segment.left: part.segment for part in waiting} | closed
    segments = sorted(by_left_end.values())
    complete = np.array([segment.left in closed for segment in segments], bool)
    changed = [leftmost.tolist(), *(segment.changed for segment in segments)]
    tree = np.repeat(np.arange(len(changed)), list(map(len, changed)))
    trees = Trees.from_changes(len(changed), tree, np.fromiter(chain(*changed), np.int64))
    breaks = [search.tie(segment) for segment in segments]
    return Supported(trees, np.where(complete, breaks, np.nan), complete)


def _work(part: _OpenSegment) -> float:
    """Estimate the work left in a segment: the points to find, times the cost of each."""
    changes = len(part.segment.changed)
    return float(changes * (changes.bit_length() + 16))


class _DichotomicSearch:
    """Splits the segments between known points, in exact integers."""

    def __init__(self, graph: Graph, summands: Summands) -> None:
        self.graph, self.costs = graph, ExactCosts(summands.values)
        self.units = [unit * int(scale) for unit, scale in zip(self.costs.units, summands.scale)]
        self.forest, self.fixed = new_forest(graph.nodes), np.empty(graph.nodes, INDEX)

    def begin(self) -> tuple[np.ndarray, deque[_OpenSegment]]:
        """Return the leftmost tree, and the segment to the rightmost, unless they are one."""
        by_first, by_second = SortedEdges(self.graph).orders
        whole = new_minor(self.graph.ends, self.graph.nodes)
        mark_tree(whole, by_first, self.forest)
        leftmost, minor = whole.marked(), whole.take(by_second)
        segment = self._move(whole, by_second, 0)
        return leftmost, deque([_OpenSegment(segment, minor)] if segment.width else [])

    def split(self, part: _OpenSegment) -> list[_OpenSegment]:
        """Return the two halves on either side of a new point, if there is one."""
        whole = part.segment
        count, nodes = settle(part.minor, self.forest, self.fixed)
        if count == 2:  # one edge takes the place of the other, and nothing else can happen
            return []
        edge, u, v, in_tree, _ = part.minor
        upper = Minor(edge[:count], u[:count], v[:count], in_tree[:count], nodes)
        order = self.costs.order(upper.edge, (whole.height, whole.width))
        lower = upper.take(order)
        left = self._move(upper, order, whole.left)
        if not left.width:  # among equals, the tie rule picks the leftmost
            return []
        changed = list(set(whole.changed).symmetric_difference(left.changed))
        width, height = whole.width - left.width, whole.height - left.height
        right = _Segment(whole.left + left.width, width, height, changed)
        return [_OpenSegment(left, lower), _OpenSegment(right, upper)]

    def _move(self, minor: Minor, order: np.ndarray, left: int) -> _Segment:
        """Mark the tree of `order`, and return the way to it from the tree marked so far."""
        before = minor.in_tree.copy()
        mark_tree(minor, order, self.forest)
        (places,) = (before != minor.in_tree).nonzero()
        changed, width, height = minor.edge[places].tolist(), 0, 0
        for edge, leaves in zip(changed, before[places].tolist()):
            x, y = self.costs[edge]
            if leaves:
                width, height = width - x, height + y
            else:
                width, height = width + x, height - y
        return _Segment(left, width, height, changed)

    def tie(self, segment: _Segment) -> float:
        """Return the λ at which a segment's two points cost the same."""
        first, second = segment.height * self.units[0], segment.width * self.units[1]
        return first / (first + second)
