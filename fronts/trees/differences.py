"""A sequence of spanning trees, held as the differences between neighbours."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_CELLS_AT_ONCE = 2**22
_SHORT = 100  # changes, among which those that undo each other take little room
_DIGIT_BITS = 28  # 2**24 such digits add up exactly in a float


class Changes(NamedTuple):
    """Edge `edge[i]` enters or leaves on the way to tree `tree[i]`. Tree 0 starts from nothing."""

    tree: np.ndarray
    edge: np.ndarray
    enters: np.ndarray


@dataclass(frozen=True, eq=False)
class Trees:
    """`count` trees of `size` edges each: trees `start[i]` to `stop[i] - 1` hold `edge[i]`.

    These spans are as long as they can be, and sorted by edge, then start. Nothing but `array`
    needs memory for every edge of every tree.
    """

    count: int
    size: int
    edge: np.ndarray
    start: np.ndarray
    stop: np.ndarray

    @classmethod
    def of(cls, trees: ArrayLike | Trees) -> Trees:
        """Make the sequence from a row of edge numbers for each tree, in any order within a row."""
        if isinstance(trees, Trees):
            return trees
        rows = np.asarray(trees)
        edges = int(rows.max()) + 1
        at_once = min(len(rows), max(1, _CELLS_AT_ONCE // edges))
        held = np.zeros((at_once + 1, edges), bool)
        found = [(np.zeros(rows.shape[1], int), rows[0])]
        for first in range(0, len(rows) - 1, at_once):
            block = rows[first : first + at_once + 1]
            row = np.arange(len(block))[:, None]
            held[row, block] = True
            for these, others in ((block[1:], row[:-1]), (block[:-1], row[1:])):
                differs = ~held[others, these]
                found.append((first + 1 + np.nonzero(differs)[0], these[differs]))
            held[row, block] = False
        tree, edge = (np.concatenate(column) for column in zip(*found))
        return cls.from_changes(len(rows), tree, edge)

    @classmethod
    def from_rows(cls, rows: Iterable[np.ndarray]) -> Trees:
        """Make the sequence from one tree after another, keeping only the last in memory."""
        changed, last = [], np.empty(0, np.int32)
        for row in rows:
            changed.append(np.setxor1d(last, row, assume_unique=True))
            last = np.array(row)
        return cls._from_lists(changed)

    @classmethod
    def from_spans(cls, count: int, edge: ArrayLike, start: ArrayLike, stop: ArrayLike) -> Trees:
        """Make the trees in which `edge[i]` is in those from `start[i]` to `stop[i] - 1`.

        Spans may be empty, or touch.
        """
        return cls.from_changes(count, np.append(start, stop), np.append(edge, edge))

    @classmethod
    def from_changes(cls, count: int, tree: ArrayLike, edge: ArrayLike) -> Trees:
        """Make the trees in which `edge[i]` enters or leaves at `tree[i]`, given in any order.

        Tree 0 starts from nothing.
        """
        # A key sorts by edge, then tree. Two equal changes undo each other, and an edge that is
        # still held at the end leaves at `count`. What remains pairs up into spans.
        keys = _odd(np.asarray(edge, np.int64) * (count + 1) + np.asarray(tree, np.int64))
        unclosed = _odd(keys // (count + 1))
        keys = _odd(np.append(keys, unclosed * (count + 1) + count))
        edges, start = np.divmod(keys[::2], count + 1)
        stop = keys[1::2] % (count + 1)
        sizes = _running_sums(count, start, stop, None)
        if not count or (sizes != sizes[0]).any():
            raise ValueError("There must be trees, and all must have the same number of edges.")
        return cls(
            count=count,
            size=int(sizes[0]),
            edge=edges.astype(np.int32),
            start=start.astype(np.int32),
            stop=stop.astype(np.int32),
        )

    @classmethod
    def merged(cls, parts: Sequence[Trees], chosen: ArrayLike | None = None) -> Trees:
        """Return the trees `chosen` (by default, all) of parts that are numbered on end to end."""
        firsts = np.cumsum([0, *map(len, parts)])
        numbers = np.arange(firsts[-1])
        if chosen is not None:
            numbers = numbers[np.asarray(chosen)]
        source = np.searchsorted(firsts, numbers, "right") - 1
        # Each part is walked once, in the order in which its trees are wanted.
        steps = {
            i: parts[i].take(numbers[source == i] - firsts[i])._steps()
            for i in np.unique(source).tolist()
        }
        # For each part, the edges in which its last tree differs from the last one that was taken.
        behind: dict[int, set[int]] = {i: set() for i in steps}
        changed = []
        for i in source.tolist():
            step = behind[i].symmetric_difference(next(steps[i]).tolist())
            for other, difference in behind.items():
                if other != i:
                    difference ^= step
            behind[i].clear()
            changed.append(np.fromiter(step, np.int32, len(step)))
        return cls._from_lists(changed)

    @classmethod
    def _from_lists(cls, changed: Sequence[np.ndarray]) -> Trees:
        """Make the trees from the edges in which each differs from the one before."""
        tree = np.repeat(np.arange(len(changed)), list(map(len, changed)))
        return cls.from_changes(len(changed), tree, np.concatenate(changed))

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, tree: int) -> np.ndarray:
        """Return one tree's edges, in rising order."""
        if not -self.count <= tree < self.count:
            raise IndexError(f"There is no tree {tree}: they are numbered 0 to {self.count - 1}.")
        tree %= self.count
        return self.edge[(self.start <= tree) & (tree < self.stop)]

    def __iter__(self) -> Iterator[np.ndarray]:
        used, place = np.unique(self.edge, return_inverse=True)
        held = np.zeros(len(used), bool)
        for step in Trees(self.count, self.size, place, self.start, self.stop)._steps():
            held[step] ^= True
            yield used[held]

    def array(self) -> np.ndarray:
        """Return a sorted row of edges for each tree."""
        return np.fromiter(self, np.dtype((np.int32, (self.size,))), self.count)

    @cached_property
    def changes(self) -> Changes:
        """The edges that enter and leave, sorted by tree; within a tree, those that leave first."""
        leaves = self.stop < self.count
        tree = np.append(self.stop[leaves], self.start)
        order = np.argsort(tree, kind="stable")
        edge = np.append(self.edge[leaves], self.edge)
        return Changes(tree[order], edge[order], order >= leaves.sum())

    def counts(self, edges: int) -> np.ndarray:
        """Count, for each of a graph's edges, the trees that hold it."""
        return np.bincount(self.edge, self.stop - self.start, edges).astype(np.int64)

    def shares(self, edges: int) -> np.ndarray:
        """Return, for each of a graph's edges, the fraction of the trees that hold it."""
        return self.counts(edges) / self.count

    def shared(self) -> np.ndarray:
        """Count, for each two trees, the edges that both hold."""
        varies = self.stop - self.start < self.count
        shared = np.full((self.count, self.count), (~varies).sum(), np.float32)  # exact to 2**24
        row = np.unique(self.edge[varies], return_inverse=True)[1]
        start, stop = self.start[varies], self.stop[varies]
        at_once = max(1, _CELLS_AT_ONCE // self.count)
        for first in range(0, row.max(initial=-1) + 1, at_once):
            spans = slice(*np.searchsorted(row, [first, first + at_once]))
            rows = row[spans] - first
            steps = np.zeros((self.count + 1, rows[-1] + 1), np.int8)
            steps[start[spans], rows], steps[stop[spans], rows] = 1, -1
            held = steps[:-1].cumsum(axis=0, dtype=np.int8).astype(np.float32)
            shared += held @ held.T
        return shared.astype(np.int32)

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Sum each column of `values` over each tree, correctly rounded as by `math.fsum`."""
        return np.column_stack([self._exact_sums(column[self.edge]) for column in values.T])

    def _exact_sums(self, rest: np.ndarray) -> np.ndarray:
        """Sum a value for each span, cut into digits that add and subtract without error."""
        parts = [np.zeros(self.count)]
        while largest := np.abs(rest).max():
            exponent = math.frexp(largest)[1] - _DIGIT_BITS
            digits = np.trunc(np.ldexp(rest, -exponent))
            rest = rest - np.ldexp(digits, exponent)
            sums = _running_sums(self.count, self.start, self.stop, digits)
            parts.append(np.ldexp(sums, exponent))
        if len(parts) <= 3:  # one addition rounds only once
            return np.sum(parts, axis=0)
        return np.fromiter(map(math.fsum, zip(*(part.tolist() for part in parts))), float)

    def take(self, chosen: ArrayLike | slice) -> Trees:
        """Return the trees of these numbers, in any order, or those of a mask or a slice."""
        numbers = np.arange(self.count)[chosen if isinstance(chosen, slice) else np.asarray(chosen)]
        count, steps = len(numbers), np.diff(numbers)
        if (steps >= 0).all():
            start, stop = np.searchsorted(numbers, [self.start, self.stop])
            return Trees.from_spans(count, self.edge, start, stop)
        if (steps <= 0).all():
            start, stop = count - np.searchsorted(numbers[::-1], [self.stop, self.start])
            return Trees.from_spans(count, self.edge, start, stop)
        distinct, places = np.unique(numbers, return_inverse=True)
        if len(distinct) < self.count:
            return self.take(distinct).take(places)
        # From one tree to another, an edge differs if it changes an odd number of times.
        marks = np.append(0, np.searchsorted(self.changes.tree, numbers, "right"))
        if np.abs(np.diff(marks)).sum() > self.count * self.size:
            return Trees.of(self.array()[numbers])  # less work than such long walks
        walks = np.sort([marks[:-1], marks[1:]], axis=0).T.tolist()
        passed = (self.changes.edge[a:b] for a, b in walks)
        return Trees._from_lists([_odd(part) if len(part) > _SHORT else part for part in passed])

    def renumbered(self, numbers: np.ndarray, added: ArrayLike = ()) -> Trees:
        """Call edge e `numbers[e]`, and put the edges `added` into every tree."""
        added = np.asarray(added, np.int64)
        start = np.append(self.start, np.zeros_like(added))
        stop = np.append(self.stop, np.full_like(added, self.count))
        return Trees.from_spans(self.count, np.append(numbers[self.edge], added), start, stop)

    def _steps(self) -> Iterator[np.ndarray]:
        """Yield, for each tree, the edges in which it differs from the one before."""
        marks = np.searchsorted(self.changes.tree, np.arange(self.count + 1)).tolist()
        return (self.changes.edge[a:b] for a, b in pairwise(marks))


def _odd(values: np.ndarray) -> np.ndarray:
    """Return the values that occur an odd number of times, sorted."""
    distinct, times = np.unique(values, return_counts=True)
    return distinct[times % 2 == 1]


def _running_sums(
    count: int, start: np.ndarray, stop: np.ndarray, values: np.ndarray | None
) -> np.ndarray:
    """Sum, for each tree, the values of the spans that it lies in, or else count those."""
    steps = np.bincount(start, values, count + 1) - np.bincount(stop, values, count + 1)
    return steps[:count].cumsum()
