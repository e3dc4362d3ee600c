"""The graph type."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from edgebias._checks import (
    MAX_OBJECTIVES,
    MAX_WEIGHT,
    as_numbers,
    check_size,
    exact_numbers,
    whole_number,
)
from edgebias._columns import Columns, as_records, checked_columns, frozen, frozen_columns
from edgebias._errors import MOST_NAMED, InputError, counted, excerpt, first_few

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

# Result tables set these columns beside the weights.
_RESERVED = {"u", "v", "tree", "domination_number", "rank", "share"}
_RESERVED |= {"lambda_min", "lambda_max", "proven", "proven_to_next", "predicted"}
# In a NetworkX graph, this entry says what each attribute is for; see `roles_of`.
ROLES = "edgebias"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Graph:
    """A connected, undirected graph with one or more weights on every edge.

    Parameters
    ----------
    nodes : int
        The number of nodes. They are numbered from 0.
    ends : array of shape (m, 2)
        The two nodes of each edge. Parallel edges are allowed, self-loops are not.
    weights : array of shape (m, objectives) or (m,)
        Finite numbers of any sign. Their totals are minimised, unless `maximized` names them.
    labels : sequence, optional
        A distinct name for each node, used in all output. The default is its number.
    coordinates : array of shape (nodes, 2), optional
        The place of each node: x and y, or longitude and latitude.
    weight_names : sequence of str, optional
        The default is w1, w2, ...
    attributes, node_attributes : mapping of str to sequence, optional
        Other columns, such as ids and names, with a value for each edge or for each node. They
        come back with the trees, and play no part when graphs are compared.
    maximized : sequence of str, optional
        The names of the weights whose totals are maximised.
    geographic : bool, optional
        Whether the coordinates are longitude and latitude. None leaves that to be guessed.
    crs : str, optional
        The coordinate system of the coordinates, such as "EPSG:27700", if it is not WGS 84.

    Examples
    --------
    >>> Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 4), (2, 2), (4, 1)], labels="abc")
    Graph(nodes=3, edges=3, objectives=2)
    """

    nodes: int
    ends: np.ndarray
    weights: np.ndarray
    labels: Sequence[Hashable]
    coordinates: np.ndarray | None
    weight_names: tuple[str, ...]
    attributes: Columns
    maximized: tuple[str, ...]
    node_attributes: Columns
    geographic: bool | None
    crs: str | None

    def __init__(
        self,
        nodes: int,
        ends: ArrayLike,
        weights: ArrayLike,
        labels: Sequence[Hashable] | None = None,
        coordinates: ArrayLike | None = None,
        weight_names: Sequence[str] | None = None,
        attributes: Mapping[str, Any] | None = None,
        maximized: Sequence[str] = (),
        node_attributes: Mapping[str, Any] | None = None,
        geographic: bool | None = None,
        crs: str | None = None,
    ) -> None:
        nodes = whole_number("The number of nodes", nodes, 2)
        check_size(nodes, 0, "The graph")
        if labels is not None and (len(labels) != nodes or len(set(labels)) != nodes):
            raise InputError(f"labels must give {nodes} distinct names, one for each node.")
        ends = _checked_ends(nodes, ends)
        weights = exact_numbers("weights", weights)
        if weights.ndim == 1:
            weights = weights[:, None]
        if weights.ndim != 2 or len(weights) != len(ends):
            raise InputError(f"weights must have one row for each of the {len(ends)} edges.")
        if coordinates is not None:
            coordinates = _checked_coordinates(nodes, coordinates, geographic)
        graph = unchecked_graph(
            nodes,
            ends,
            weights,
            labels=labels,
            coordinates=coordinates,
            weight_names=weight_names,
            attributes=checked_columns("edge", attributes, len(ends)),
            maximized=[maximized] if isinstance(maximized, str) else maximized,
            node_attributes=checked_columns("node", node_attributes, nodes),
            geographic=geographic,
            crs=crs,
        )
        vars(self).update(vars(graph))
        check_graph(self)

    @property
    def edges(self) -> int:
        """The number of edges."""
        return len(self.ends)

    @property
    def objectives(self) -> int:
        """The number of weights on an edge."""
        return int(self.weights.shape[1])

    def to_frame(self, attributes: bool = False) -> pd.DataFrame:
        """Return the edges as a table of u, v, the weights and, if asked for, the attributes."""
        import pandas as pd

        return pd.DataFrame(edge_columns(self) | (attribute_columns(self) if attributes else {}))

    def to_networkx(self, edges: ArrayLike | None = None) -> nx.Graph:
        """Return the graph, or the edges with the given indices, as a NetworkX graph.

        Nodes and edges keep their labels and attributes, and nodes have a `pos` if there are
        coordinates. The result is a MultiGraph only if it has parallel edges.
        """
        import networkx as nx

        chosen = slice(None) if edges is None else np.asarray(edges)
        ends = self.ends[chosen]
        simple = len(np.unique(pair_keys(self.nodes, ends))) == len(ends)
        result = nx.Graph() if simple else nx.MultiGraph()
        result.add_nodes_from(zip(self.labels, as_records(self.node_attributes, self.nodes)))
        if self.coordinates is not None:
            positions = dict(zip(self.labels, map(tuple, self.coordinates.tolist())))
            nx.set_node_attributes(result, positions, "pos")
        columns = {**dict(zip(self.weight_names, self.weights.T)), **self.attributes}
        data = as_records({name: column[chosen] for name, column in columns.items()}, len(ends))
        result.add_edges_from(
            (self.labels[u], self.labels[v], row) for (u, v), row in zip(ends.tolist(), data)
        )
        result.graph[ROLES] = json.dumps(roles_of(self))
        return result

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and fingerprint(self) == fingerprint(other)

    def __hash__(self) -> int:
        return hash(fingerprint(self))

    def __reduce__(self) -> tuple[Any, ...]:
        # The read-only mappings of columns cannot be pickled, so they travel as dictionaries.
        parts = [getattr(self, field.name) for field in fields(self)]
        plain = [dict(part) if isinstance(part, Mapping) else part for part in parts]
        return unchecked_graph, tuple(plain)

    def __repr__(self) -> str:
        return f"Graph(nodes={self.nodes}, edges={self.edges}, objectives={self.objectives})"


def unchecked_graph(
    nodes: int,
    ends: np.ndarray,
    weights: np.ndarray,
    labels: Sequence[Hashable] | None = None,
    coordinates: np.ndarray | None = None,
    weight_names: Sequence[str] | None = None,
    attributes: Columns | None = None,
    maximized: Sequence[str] = (),
    node_attributes: Columns | None = None,
    geographic: bool | None = None,
    crs: str | None = None,
) -> Graph:
    """Wrap arrays that are right by construction, without copying them.

    Stored pickles call this by its module and name, with the fields of `Graph` in their order.
    """
    graph = object.__new__(Graph)
    numbered = labels is None or (isinstance(labels, range) and labels == range(nodes))
    names = default_names(weights.shape[1]) if weight_names is None else weight_names
    names = tuple(map(str, names))
    if unknown := [name for name in maximized if name not in names]:
        raise InputError(f"Cannot maximise {excerpt(unknown[0])}: the weights are {list(names)}.")
    vars(graph).update(
        nodes=nodes,
        ends=frozen(ends, np.int32),
        weights=frozen(weights, np.float64),
        labels=range(nodes) if numbered or labels is None else tuple(labels),
        coordinates=None if coordinates is None else frozen(coordinates, np.float64),
        weight_names=names,
        attributes=frozen_columns(attributes),
        maximized=tuple(name for name in names if name in maximized),
        node_attributes=frozen_columns(node_attributes),
        geographic=None if coordinates is None or geographic is None else bool(geographic),
        crs=None if coordinates is None or crs is None else str(crs),
    )
    return graph


def changed(graph: Graph, **parts: Any) -> Graph:
    """Replace some parts of a graph, without the copies and checks of `dataclasses.replace`."""
    return unchecked_graph(**(vars(graph) | parts))


def roles_of(graph: Graph) -> dict[str, Any]:
    """Record what a graph's columns are for, which a NetworkX graph cannot say itself."""
    roles = {
        "weights": list(graph.weight_names),
        "attributes": list(graph.attributes),
        "maximized": list(graph.maximized),
        "node_attributes": list(graph.node_attributes),
        "place": [] if graph.coordinates is None else ["pos"],
        "geographic": graph.geographic,
    }
    return roles if graph.crs is None else roles | {"crs": graph.crs}


def signs(graph: Graph) -> np.ndarray:
    """Return for each weight 1 if it is minimised and -1 if it is maximised."""
    return np.array([-1.0 if name in graph.maximized else 1.0 for name in graph.weight_names])


def minimised(graph: Graph) -> Graph:
    """Return the graph that solvers take, in which the maximised weights are negated."""
    if not graph.maximized:
        return graph
    return changed(graph, weights=graph.weights * signs(graph) + 0.0, maximized=())


def default_names(objectives: int) -> tuple[str, ...]:
    """Name weights w1, w2, ..."""
    return tuple(f"w{i + 1}" for i in range(objectives))


def _checked_coordinates(nodes: int, coordinates: ArrayLike, geographic: bool | None) -> np.ndarray:
    points = as_numbers("coordinates", coordinates)
    if points.shape != (nodes, 2) or not np.isfinite(points).all():
        raise InputError(f"coordinates must be {nodes} pairs of finite numbers.")
    if geographic and not (np.abs(points) <= (360, 90)).all():
        raise InputError("Geographic coordinates are a longitude and then a latitude within ±90.")
    return points


def _checked_ends(nodes: int, ends: ArrayLike) -> np.ndarray:
    array = as_numbers("ends", ends)
    if array.size == 0:
        raise InputError("The graph has no edges.")
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError("ends must have two columns, the nodes of each edge.")
    if not ((array >= 0) & (array < nodes) & (array == np.rint(array))).all():
        raise InputError(f"ends must be node numbers from 0 to {nodes - 1}.")
    if (loops := np.flatnonzero(array[:, 0] == array[:, 1])).size:
        raise InputError(f"Edge {loops[0]} is a self-loop, which no tree can hold. Remove it.")
    return array


def check_graph(graph: Graph, if_apart: str = "") -> None:
    """Check size, weights and connectivity. `if_apart` is advice for a graph in several parts."""
    check_size(graph.nodes, graph.edges, "The graph")
    names = graph.weight_names
    if not 1 <= graph.objectives <= MAX_OBJECTIVES:
        raise InputError(f"An edge needs 1 to {MAX_OBJECTIVES} weights, not {graph.objectives}.")
    if len(names) != graph.objectives or len(set(names)) != len(names):
        raise InputError(f"The {graph.objectives} weights need distinct names, not {list(names)}.")
    if both := [name for name in names if name in graph.attributes]:
        raise InputError(f"{excerpt(both[0])} names both a weight and an attribute.")
    if not -MAX_WEIGHT <= graph.weights.min() <= graph.weights.max() <= MAX_WEIGHT:
        edge, column = np.argwhere(~(np.abs(graph.weights) <= MAX_WEIGHT))[0]
        u, v = (excerpt(graph.labels[node]) for node in graph.ends[edge])
        raise InputError(
            f"Weight {excerpt(names[column])} of edge {u}-{v} is {graph.weights[edge, column]}. "
            f"Give every edge finite weights within ±{MAX_WEIGHT:g}."
        )
    count, component = components(graph.nodes, graph.ends)
    if count > 1:
        sizes = np.bincount(component)
        is_cut_off = component != sizes.argmax()
        inside, outside = (graph.labels[i] for i in (is_cut_off.argmin(), is_cut_off.argmax()))
        raise InputError(
            "The graph is not connected, so it has no spanning tree: no path joins "
            f"{excerpt(inside)} to {excerpt(outside)}. It has {part_sizes(sizes)}. Cut off from "
            f"the largest part: {some_nodes(graph.labels, is_cut_off)}.{if_apart}"
        )


def part_sizes(sizes: np.ndarray) -> str:
    """Describe connected parts for a message, as in "3 parts, of 57, 2 and 1 nodes"."""
    if sizes.min() == sizes.max():
        each = " each" if len(sizes) > 1 else ""
        return f"{counted(len(sizes), 'part')} of {counted(int(sizes[0]), 'node')}{each}"
    *larger, last = (f"{size:,}" for size in np.sort(sizes)[::-1][:MOST_NAMED])
    which = "the largest of" if len(sizes) > MOST_NAMED else "of"
    return f"{len(sizes):,} parts, {which} {', '.join(larger)} and {last} nodes"


def some_nodes(labels: Sequence[Hashable], chosen: np.ndarray) -> str:
    """Name the first few of the chosen nodes for a message."""
    return first_few(np.flatnonzero(chosen).tolist(), lambda node: excerpt(labels[node]))


def components(nodes: int, ends: np.ndarray) -> tuple[int, np.ndarray]:
    """Count and number the connected parts. On a large file, SciPy's takes as long as parsing."""
    root, (u, v) = np.arange(nodes, dtype=np.int32), ends.T.astype(np.int32, copy=False)
    while len(u):
        # Hang each part on its lowest neighbour, and go on with the edges between the new parts.
        np.minimum.at(root, np.maximum(u, v), np.minimum(u, v))
        while not np.array_equal(higher := root.take(root), root):
            root = higher
        if not root.any():
            break
        u, v = root.take(u), root.take(v)
        apart = np.flatnonzero(u != v)
        u, v = u.take(apart), v.take(apart)
    number = np.cumsum(root == np.arange(nodes)) - 1
    return int(number[-1]) + 1, number[root]


def pair_keys(nodes: int, ends: np.ndarray) -> np.ndarray:
    """Give one number to each unordered pair of ends."""
    u, v = ends[:, 0], ends[:, 1]
    return np.minimum(u, v).astype(np.int64) * nodes + np.maximum(u, v)


def has_parallel_edges(graph: Graph) -> bool:
    """Tell whether two edges join the same nodes."""
    keys = np.sort(pair_keys(graph.nodes, graph.ends))
    return bool((keys[1:] == keys[:-1]).any())


def fingerprint(graph: Graph) -> str:
    """Hash what a result depends on: the edges, weights, labels and directions."""
    digest = hashlib.sha256(graph.ends.tobytes() + (graph.weights + 0.0).tobytes())
    digest.update(ascii((list(map(str, graph.labels)), graph.weight_names)).encode())
    if graph.maximized:
        digest.update(ascii(graph.maximized).encode())
    return digest.hexdigest()[:32]


def weight_columns(graph: Graph, values: np.ndarray) -> dict[str, np.ndarray]:
    """Name the columns of `values` after the weights, clear of the tables' other columns."""
    columns = {}
    for name, column in zip(graph.weight_names, values.T):
        if name.lower() in _RESERVED:
            while name in graph.weight_names or name in columns:
                name += "_weight"
        columns[name] = column
    return columns


def edge_columns(graph: Graph, edges: np.ndarray | slice = slice(None)) -> dict[str, np.ndarray]:
    """Return the columns u, v and the weights."""
    if isinstance(graph.labels, range):
        labels = np.arange(graph.nodes)
    else:
        labels = np.fromiter(graph.labels, dtype=object, count=graph.nodes)
    u, v = labels[graph.ends[edges]].T
    return {"u": u, "v": v, **weight_columns(graph, graph.weights[edges])}


def attribute_columns(
    graph: Graph, edges: np.ndarray | slice = slice(None)
) -> dict[str, np.ndarray]:
    """Return the attributes, named clear of the weights and of the tables' other columns."""
    columns: dict[str, np.ndarray] = {}
    taken = {*graph.attributes, *weight_columns(graph, graph.weights[:0])}
    for name, column in graph.attributes.items():
        if name.lower() in _RESERVED:
            while name in taken or name in columns:
                name += "_attribute"
        columns[name] = column[edges]
    return columns
