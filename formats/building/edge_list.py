"""From the edges that a user lists to a graph: self-loops, repeats and parallel edges."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from edgebias._columns import Columns, as_column
from edgebias._errors import InputError, announce, counted, excerpt, warn
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.table import Table, edge_name
from edgebias._formats.spelling.cells import as_word, distinct_labels
from edgebias._formats.spelling.names import is_edge_name, is_id_name, unused_name
from edgebias._formats.values.places import Lines, Points
from edgebias._formats.values.values import Values
from edgebias._graph import (
    Graph,
    check_graph,
    components,
    pair_keys,
    part_sizes,
    some_nodes,
    unchecked_graph,
)

_KEEP_BOTH = "Make them agree, or keep both as separate edges with --parallel-edges."
_IF_APART = " Add the missing links, or go on with the largest part alone: --largest-part."
_IF_SCATTERED = (
    " The parts are tiny. If the rows are sites, link them with convert --connect, "
    "and name the columns of their places with --coordinates."
)


@dataclass(frozen=True)
class EdgeList:
    """Edges as listed. `locate` says where a row came from, such as 'line 14'."""

    source: str
    labels: Sequence[Hashable]
    ends: np.ndarray
    weights: np.ndarray
    locate: Callable[[int], str] = lambda row: f"edge {row + 1}"
    weight_names: Sequence[str] | None = None
    places: Points | None = None  # of the nodes
    lines: Lines | None = None  # the routes of the edges, if they have been read
    attributes: Columns = field(default_factory=dict)
    node_attributes: Columns = field(default_factory=dict)
    maximized: Sequence[str] = ()
    end_names: tuple[str, ...] = ()  # the columns that the nodes came from
    advice: str = ""  # what else to try if these edges make no graph
    parallel: bool = False  # the source means its parallel edges
    chosen: bool = False  # the reader has already picked the columns of --weights
    if_zeros: str = ""  # for a matrix with no cell marked as having no edge: how to mark one
    units: Mapping[str, str] = field(default_factory=dict)  # the signs that weights had, such as %
    doubtful_ends: bool = False  # the node columns are a guess, which repeated edges speak against

    @classmethod
    def of(cls, graph: Graph) -> "EdgeList":
        """List the edges of a graph that is already checked."""
        places = None
        if graph.coordinates is not None:
            places = Points(graph.coordinates, graph.geographic, graph.crs)
        return cls(
            "The graph",
            graph.labels,
            graph.ends,
            graph.weights,
            weight_names=graph.weight_names,
            locate=lambda row: f"edge {edge_name(graph.labels, graph.ends[row])}",
            places=places,
            attributes=graph.attributes,
            node_attributes=graph.node_attributes,
            maximized=graph.maximized,
        )

    def values(self, decimal: str | None) -> Values:
        """Offer the attributes as a table. A cell such as 2.500 that is still text is in doubt."""
        names, columns = list(self.attributes), list(self.attributes.values())
        table = Table(self.source, names, columns, self.locate, typed=True, usual_decimal="")
        return Values(table, decimal)

    def labelled(self, names: Sequence[Any], old: str = "") -> "EdgeList | None":
        """Label the nodes by `names`, or return None if these do not tell them all apart.

        Labels that change are kept as the attribute `old`, if that is given.
        """
        if (labels := distinct_labels(names)) is None:
            return None
        attributes = dict(self.node_attributes)
        if old and labels != list(map(str, self.labels)):
            attributes = {unused_name(old, attributes): as_column(self.labels), **attributes}
        return replace(self, labels=labels, node_attributes=attributes)

    def unchecked(self) -> Graph:
        """Wrap the edges as they are, without a check."""
        return unchecked_graph(
            len(self.labels),
            self.ends,
            self.weights,
            labels=self.labels,
            coordinates=self.places and self.places.coordinates,
            weight_names=self.weight_names,
            attributes=self.attributes,
            maximized=self.maximized,
            node_attributes=self.node_attributes,
            geographic=self.places and self.places.geographic,
            crs=self.places and self.places.crs,
        )

    def to_graph(self, options: ReadOptions) -> Graph:
        """Clean the edges, and make a checked graph of them."""
        self._note_total_row()
        edges = self.cleaned(options)
        if options.largest_part:
            edges = edges.largest_part()
        graph = edges.unchecked()
        try:
            check_graph(graph, _advice_if_apart(graph))
        except InputError as error:
            raise InputError(f"{self.source}: {error}{self.advice}") from None
        if self.if_zeros and (zeros := int((~graph.weights.any(axis=1)).sum())):
            warn(
                f"{self.source}: {zeros:,} pair(s) of nodes have only zeros, which were taken as "
                f"edges that weigh nothing. If 0 means no edge, {self.if_zeros}."
            )
        return graph

    def cleaned(self, options: ReadOptions) -> "EdgeList":
        """Leave out self-loops, and all but the first row of each edge."""
        loops = self.ends[:, 0] == self.ends[:, 1]
        if loops.all():
            raise InputError(
                f"{self.source}: there is no edge between two different nodes.{self.advice}"
            )
        if not loops.any():
            return self._without_repeats(options)
        label = excerpt(self.labels[self.ends[loops.argmax(), 0]])
        warn(f"{self.source}: left out {loops.sum():,} self-loop(s), the first at {label}.")
        return self.subset(np.flatnonzero(~loops))._without_repeats(options)

    def largest_part(self) -> "EdgeList":
        """Keep the connected part with the most nodes, and say what is left out."""
        count, component = components(len(self.labels), self.ends)
        if count == 1:
            return self
        sizes = np.bincount(component)
        largest = sizes.argmax()
        is_kept = component == largest
        edges = self.subset(np.flatnonzero(is_kept[self.ends[:, 0]]))
        which = "the largest part"
        if (sizes == sizes[largest]).sum() > 1:
            which = "the first of the largest parts"
        warn(
            f"{self.source}: kept {which}, with {sizes[largest]:,} of {len(self.labels):,} nodes. "
            f"Left out {counted(len(self.ends) - len(edges.ends), 'edge')} and "
            f"{part_sizes(np.delete(sizes, largest))}: {some_nodes(self.labels, ~is_kept)}."
        )
        return replace(
            edges,
            labels=[self.labels[node] for node in np.flatnonzero(is_kept).tolist()],
            ends=(np.cumsum(is_kept) - 1)[edges.ends],
            places=self.places and self.places.at(self.places.coordinates[is_kept]),
            node_attributes={name: part[is_kept] for name, part in self.node_attributes.items()},
        )

    def subset(self, rows: np.ndarray) -> "EdgeList":
        """Keep these rows, and all the nodes."""
        return replace(
            self,
            ends=self.ends.take(rows, axis=0),
            weights=self.weights.take(rows, axis=0),
            attributes={name: column[rows] for name, column in self.attributes.items()},
            lines=self.lines
            and Lines.of([self.lines.shapes[i] for i in rows], self.lines.vertices),
            locate=lambda row: self.locate(int(rows[row])),
        )

    def edge_name(self, row: int) -> str:
        """Name an edge for a message."""
        return edge_name(self.labels, self.ends[row])

    def _note_total_row(self) -> None:
        """Point out a last row that adds up the others, under a word that is not known."""
        if not self.end_names or len(self.ends) < 5 or self.ends[-1].max() <= self.ends[:-1].max():
            return
        last = self.weights[-1]
        if last.all() and np.allclose(last, self.weights[:-1].sum(axis=0), rtol=1e-4, atol=0):
            row = len(self.ends) - 1
            warn(
                f"{self.source}, {self.locate(row)}: the edge {self.edge_name(row)} weighs as "
                "much as all others together. If this is a total row, delete it."
            )

    def _without_repeats(self, options: ReadOptions) -> "EdgeList":
        """Keep the first row of each edge."""
        keys, order = _sorted_with_order(pair_keys(len(self.labels), self.ends))
        repeats = np.flatnonzero(keys[1:] == keys[:-1])
        if not repeats.size:
            return self
        # Rows that differ in anything that the run uses are never merged.
        columns = list(self.attributes.values())
        rules = [_codes(columns[i]) for i in sorted(options.rule_columns(self.attributes).all)]
        values = np.column_stack([self.weights, *rules]) if rules else self.weights
        if self.parallel or options.parallel_edges:
            edges = np.column_stack([keys, values[order]])
            _, first, edge = np.unique(edges, axis=0, return_index=True, return_inverse=True)
            self._note_merged(order[first[edge.ravel()]], order)
            return self.subset(np.sort(order[first]))
        earlier, later = order.take(repeats), order.take(repeats + 1)
        original = values.take(earlier, axis=0)
        differs = (values.take(later, axis=0) != original) & ~np.isnan(original)
        if differs.any():
            clash = np.where(differs.any(axis=1), later, len(self.ends)).argmin()
            raise self._conflict(earlier[clash], later[clash])
        self._note_merged(earlier, later)
        return self.subset(np.delete(np.arange(len(self.ends)), later))

    def _note_merged(self, earlier: np.ndarray, later: np.ndarray) -> None:
        """Point out rows that count as one edge, though they differ in an unused column."""
        for name, column in self.attributes.items():
            if is_id_name(name) or is_edge_name(name) or column.dtype.kind not in "bif":
                continue
            first, second = column[earlier], column[later]
            differs = (first != second) & ~(np.isnan(first) & np.isnan(second))
            if differs.any():
                row = int(later[differs.argmax()])
                announce(
                    f"{self.source}, {self.locate(row)}: edge {self.edge_name(row)} is listed "
                    f"twice with the same weights, and keeps only its first {excerpt(name)}."
                )
                return

    def _conflict(self, earlier: int, later: int) -> InputError:
        """Describe two rows that give one edge different values."""
        same_way = self.ends[earlier, 0] == self.ends[later, 0]
        other = "it is listed" if same_way else "its other direction is listed"
        first, second = self.weights[earlier].tolist(), self.weights[later].tolist()
        clash = f"has the weights {second}, but {other} with {first}"
        if first == second:
            clash = f"has one answer for --require or --forbid, but {other} with another"
        advice = self.advice if self.doubtful_ends else f" {_KEEP_BOTH}{self.advice}"
        return InputError(
            f"{self.source}, {self.locate(later)}: edge {self.edge_name(later)} {clash} "
            f"({self.locate(earlier)}).{advice}"
        )


def _codes(column: np.ndarray) -> np.ndarray:
    """Number a column's distinct values, in any letter case."""
    return np.unique(list(map(as_word, column.tolist())), return_inverse=True)[1]


def _sorted_with_order(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sort stably. Sorting keys with their positions attached is far faster than argsort."""
    bits = len(keys).bit_length()
    if int(keys.max()).bit_length() + bits > 63:
        order = np.argsort(keys, kind="stable")
        return keys[order], order
    keys <<= bits
    keys |= np.arange(len(keys))
    keys.sort()
    return keys >> bits, keys & ((1 << bits) - 1)


def _advice_if_apart(graph: Graph) -> str:
    """Offer the largest part, unless the parts are so small that the rows may be no edges."""
    if graph.edges >= graph.nodes - 2:
        return _IF_APART
    parts = components(graph.nodes, graph.ends)[0]
    return _IF_SCATTERED if graph.nodes < 3 * parts else _IF_APART
