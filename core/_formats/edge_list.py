"""From the edges that a user lists to a graph: self-loops, repeats and parallel edges."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from edgebias._errors import InputError, excerpt, warn
from edgebias._graph import Graph, check_graph, pair_keys, unchecked_graph

_KEEP_BOTH = "Make them agree, or keep both as separate edges with --parallel-edges."


class ConflictError(InputError):
    """One pair of nodes is listed with different weights."""


@dataclass(frozen=True)
class EdgeList:
    """Edges as listed. `locate` says where a row came from, such as 'line 14'."""

    source: str
    labels: Sequence[Hashable]
    ends: np.ndarray
    weights: np.ndarray
    locate: Callable[[int], str] = lambda row: f"edge {row + 1}"
    weight_names: Sequence[str] | None = None
    coordinates: np.ndarray | None = None

    def to_graph(self, parallel_edges: bool = False) -> Graph:
        nodes = len(self.labels)
        loops = self.ends[:, 0] == self.ends[:, 1]
        if loops.all():
            raise InputError(f"{self.source}: there is no edge between two different nodes.")
        rows = np.flatnonzero(~loops) if loops.any() else None
        if rows is not None:
            label = excerpt(self.labels[self.ends[loops.argmax(), 0]])
            warn(f"{self.source}: left out {loops.sum():,} self-loop(s), the first at {label}.")
        rows = self._without_repeats(rows, parallel_edges)
        ends, weights = _taken(self.ends, rows), _taken(self.weights, rows)
        graph = unchecked_graph(
            nodes, ends, weights, self.labels, self.coordinates, self.weight_names
        )
        try:
            check_graph(graph)
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None
        return graph

    def _without_repeats(self, rows: np.ndarray | None, parallel: bool) -> np.ndarray | None:
        """Keep the first row of each edge. None stands for all rows."""
        keys, order = _sorted_with_order(pair_keys(len(self.labels), _taken(self.ends, rows)))
        repeats = np.flatnonzero(keys[1:] == keys[:-1])
        if not repeats.size:
            return rows
        order = order if rows is None else rows[order]
        if parallel:
            edges = np.column_stack([keys, self.weights[order]])
            return np.sort(order[np.unique(edges, axis=0, return_index=True)[1]])
        earlier, later = order.take(repeats), order.take(repeats + 1)
        original = _taken(self.weights, earlier)
        differs = (_taken(self.weights, later) != original) & ~np.isnan(original)
        if differs.any():
            clash = np.where(differs.any(axis=1), later, len(self.ends)).argmin()
            raise self._conflict(earlier[clash], later[clash])
        keep = self.ends[:, 0] != self.ends[:, 1]
        keep[later] = False
        return np.flatnonzero(keep)

    def _conflict(self, earlier: int, later: int) -> ConflictError:
        u, v = (excerpt(self.labels[node]) for node in self.ends[later])
        same_way = self.ends[earlier, 0] == self.ends[later, 0]
        other = "it is listed" if same_way else "its other direction is listed"
        return ConflictError(
            f"{self.source}, {self.locate(later)}: edge {u}-{v} has the weights "
            f"{self.weights[later].tolist()}, but {other} with {self.weights[earlier].tolist()} "
            f"({self.locate(earlier)}). {_KEEP_BOTH}"
        )


def _taken(array: np.ndarray, rows: np.ndarray | None) -> np.ndarray:
    return array if rows is None else array.take(rows, axis=0)


def _sorted_with_order(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A stable sort. Sorting keys with their positions attached is far faster than argsort."""
    bits = len(keys).bit_length()
    if int(keys.max()).bit_length() + bits > 63:
        order = np.argsort(keys, kind="stable")
        return keys[order], order
    keys <<= bits
    keys |= np.arange(len(keys))
    keys.sort()
    return keys >> bits, keys & ((1 << bits) - 1)


def number_nodes(pairs: Sequence[Sequence[Hashable]]) -> tuple[list[Hashable], np.ndarray]:
    """Number labels in the order in which they first appear."""
    numbers: dict[Hashable, int] = {}
    ends = [numbers.setdefault(label, len(numbers)) for pair in pairs for label in pair]
    return list(numbers), np.array(ends, dtype=np.int32).reshape(-1, 2)
