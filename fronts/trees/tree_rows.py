"""Totals and differences of trees given as rows of edges, compiled for a thousand large ones."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import PARTIALS, kernel, rounded_sum
from edgebias.fronts.trees.differences import Trees
from edgebias.fronts.trees.totals import Summands

_FEW = 10**5  # edges in all the rows, which NumPy handles without any compiling


class _Spans(NamedTuple):
    """Each edge's spans go into `start` and `stop`, unless those are empty."""

    last: np.ndarray  # for each edge, the number of the last tree that held it
    next: np.ndarray  # and the place of its next span
    start: np.ndarray
    stop: np.ndarray


def vectors_of(rows: np.ndarray, summands: Summands) -> np.ndarray:
    """Return what `summands.vectors` does for rows of edges, but sooner for many."""
    if rows.size < _FEW:
        return summands.vectors(rows)
    sums, partials = np.empty((len(rows), len(summands.scale))), np.empty(PARTIALS)
    for row, totals in zip(rows, sums):
        _add_up(summands.values, row, partials, totals)
    return (sums + 0.0) / summands.scale


@kernel
def _add_up(values: np.ndarray, row: np.ndarray, partials: np.ndarray, totals: np.ndarray) -> None:
    """Sum each weight over one tree, correctly rounded."""
    for i in range(len(totals)):
        totals[i] = rounded_sum(values, i, row, partials)


def differences_of(rows: np.ndarray, edges: int) -> Trees:
    """Return what `Trees.of` does, with no more memory: count the spans, then fill them."""
    if rows.size < _FEW:
        return Trees.of(rows)

    def walk(places: np.ndarray, room: int) -> _Spans:
        spans = _Spans(np.full(edges, -2, np.int32), places, *np.empty((2, room), np.int32))
        for number, row in enumerate(rows):
            _extend(spans, number, row)
        return spans

    counts = walk(np.zeros(edges, np.int64), 0).next
    spans = walk(counts.cumsum() - counts, counts.sum())
    edge = np.arange(edges, dtype=np.int32).repeat(counts)
    return Trees(len(rows), rows.shape[1], edge, spans.start, spans.stop)


@kernel
def _extend(spans: _Spans, number: int, row: np.ndarray) -> None:
    """Lengthen the spans of a tree's edges to take in its number, or begin new ones."""
    for i in range(len(row)):
        edge = row[i]
        begins = spans.last[edge] != number - 1
        spans.last[edge] = number
        spans.next[edge] += begins
        if len(spans.start):
            spans.stop[spans.next[edge] - 1] = number + 1
            if begins:
                spans.start[spans.next[edge] - 1] = number
