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
        rows: np.ndarray | slice = slice(None)
        if loops.any():
            rows = np.flatnonzero(~loops)
            label = excerpt(self.labels[self.ends[loops.argmax(), 0]])
            warn(f"{self.source}: left out {loops.sum():,} self-loop(s), the first at {label}.")
        keys = pair_keys(nodes, self.ends[rows])
        ordered = np.sort(keys)
        if (ordered[1:] == ordered[:-1]).any():
            rows = self._without_repeats(np.flatnonzero(~loops), keys, parallel_edges)
        graph = unchecked_graph(
            nodes,
            self.ends[rows],
            self.weights[rows],
            self.labels,
            self.coordinates,
            self.weight_names,
        )
        try:
            check_graph(graph)
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None
        return graph

    def _without_repeats(self, rows: np.ndarray, keys: np.ndarray, parallel: bool) -> np.ndarray:
        """Keep the first row of each edge."""
        weights = self.weights[rows]
        if parallel:
            distinct = np.unique(np.column_stack([keys, weights]), axis=0, return_index=True)[1]
            return rows[np.sort(distinct)]
        order = np.argsort(keys)
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        first = np.empty_like(order)
        first[order] = np.repeat(
            np.minimum.reduceat(order, starts), np.diff(starts, append=len(keys))
        )
        original = weights.take(first, axis=0)
        differs = (weights != original) & ~np.isnan(original)
        if differs.any():
            clash = differs.any(axis=1).argmax()
            raise self._conflict(rows[first[clash]], rows[clash])
        return rows[first == np.arange(len(rows))]

    def _conflict(self, earlier: int, later: int) -> ConflictError:
        u, v = (excerpt(self.labels[node]) for node in self.ends[later])
        same_way = self.ends[earlier, 0] == self.ends[later, 0]
        other = "it is listed" if same_way else "its other direction is listed"
        return ConflictError(
            f"{self.source}, {self.locate(later)}: edge {u}-{v} has the weights "
            f"{self.weights[later].tolist()}, but {other} with {self.weights[earlier].tolist()} "
            f"({self.locate(earlier)}). {_KEEP_BOTH}"
        )


def number_nodes(pairs: Sequence[Sequence[Hashable]]) -> tuple[list[Hashable], np.ndarray]:
    """Number labels in the order in which they first appear."""
    numbers: dict[Hashable, int] = {}
    ends = [numbers.setdefault(label, len(numbers)) for pair in pairs for label in pair]
    return list(numbers), np.array(ends, dtype=np.int32).reshape(-1, 2)
