"""GraphML, GML and GEXF, through NetworkX."""

import io
import json
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from typing import Any

import numpy as np

from edgebias._columns import Columns, as_column, as_records
from edgebias._errors import InputError, excerpt
from edgebias._formats.spelling.cells import is_nothing, is_real
from edgebias._formats.spelling.names import is_quantity_name, unused_name
from edgebias._formats.writers.tables import NOT_XML, are_plain_weights, texts_of
from edgebias._graph import ROLES, Graph, default_names, has_parallel_edges, roles_of
from edgebias._output import PathLike

# NetworkX passes attributes as keywords, beside these arguments of its own.
_ARGUMENTS = {"self", "node_for_adding", "u_for_edge", "v_for_edge"}
# NetworkX makes the file's own structure of attributes with these names.
_GEXF_STRUCTURE = {"id", "label", "start", "end", "viz", "spells", "slices", "key", "networkx_key"}
_GEXF_OF_NODES = _GEXF_STRUCTURE | {"pid", "parents"}
_GEXF_OF_EDGES = _GEXF_STRUCTURE | {"type", "weight"}
_GML_WORD = re.compile(r"(?!(?:NaN|Inf|graph|graphics|label)$)[A-Za-z][A-Za-z0-9_]*")
_GML_OF_EDGES = {"source", "target", "key"}

CanHold = Callable[[str], bool]


def write_graphml(graph: Graph, path: PathLike) -> Iterator[bytes]:
    """Write GraphML, with the keys in the order of the weights."""
    import networkx as nx

    _check_xml_text(graph, path)
    writer = nx.GraphMLWriter(_plain_network(graph, _fits_xml, _fits_xml))
    keys = writer.xml.findall("key")
    writer.xml[: len(keys)] = keys[::-1]
    buffer = io.BytesIO()
    writer.dump(buffer)
    yield buffer.getvalue().replace(b"\r", b"&#13;")  # XML reads a bare one as a line feed


def write_gml(graph: Graph, path: PathLike) -> Iterator[bytes]:
    """Write GML, in which every name is a plain ASCII word."""
    import networkx as nx

    network = _plain_network(
        graph,
        edge_name_fits=lambda name: (
            _GML_WORD.fullmatch(name) is not None and name not in _GML_OF_EDGES
        ),
        node_name_fits=lambda name: _GML_WORD.fullmatch(name) is not None and name != "id",
        has_all_types=False,
    )
    return (f"{line}\n".encode() for line in nx.generate_gml(network))


def write_gexf(graph: Graph, path: PathLike) -> Iterator[bytes]:
    """Write GEXF. A weight that is called `weight` is the one that Gephi uses."""
    import networkx as nx

    _check_xml_text(graph, path)
    of_edges = _GEXF_OF_EDGES - ({"weight"} & set(graph.weight_names))
    network = _plain_network(
        graph,
        edge_name_fits=lambda name: _fits_xml(name) and name not in of_edges,
        node_name_fits=lambda name: _fits_xml(name) and name not in _GEXF_OF_NODES,
    )
    network.graph = {"name": network.graph.get(ROLES, "")}  # GEXF keeps nothing else of a graph
    if graph.coordinates is not None:
        for (_, data), (x, y) in zip(network.nodes(data=True), graph.coordinates.tolist()):
            data["viz"] = {"position": {"x": x, "y": y, "z": 0.0}}
    buffer = io.BytesIO()
    nx.write_gexf(network, buffer)
    # NetworkX declares Python's numbers with 32 bits, to which Gephi would round them.
    head, nodes, body = buffer.getvalue().partition(b"<nodes>")
    head = head.replace(b'type="float"', b'type="double"').replace(
        b'type="integer"', b'type="long"'
    )
    yield head + nodes + body


def _plain_network(
    graph: Graph,
    edge_name_fits: CanHold,
    node_name_fits: CanHold,
    has_all_types: bool = True,
) -> Any:
    """Make a NetworkX graph that a format can hold, with a note that reads it back as `graph`.

    Labels become text, each attribute gets one plain type, and a name that does not fit is
    replaced by one that does. Without `has_all_types`, the note also says which columns hold
    booleans and integers.
    """
    import networkx as nx

    places = _place_columns(graph)
    edge_columns = dict(zip(graph.weight_names, graph.weights.T)) | dict(graph.attributes)
    edge_columns, edge_names = _fitting(edge_columns, edge_name_fits, taken=())
    node_columns, node_names = _fitting(graph.node_attributes, node_name_fits, taken=places)

    labels = [str(label) for label in graph.labels]
    network = nx.MultiGraph() if has_parallel_edges(graph) else nx.Graph()
    network.add_nodes_from(zip(labels, as_records(places | node_columns, graph.nodes)))
    edges = zip(graph.ends.tolist(), as_records(edge_columns, graph.edges))
    if network.is_multigraph():  # the keys become the edges' ids, so none may come twice
        network.add_edges_from(
            (labels[u], labels[v], key, data) for key, ((u, v), data) in enumerate(edges)
        )
    else:
        network.add_edges_from((labels[u], labels[v], data) for (u, v), data in edges)

    roles = roles_of(graph) | {"place": list(places)}
    roles |= {"edge_names": edge_names, "node_names": node_names}
    roles["edge_types"] = _lost_types(edge_columns, has_all_types)
    roles["node_types"] = _lost_types(node_columns, has_all_types)
    if edge_names or not _speaks_for_itself(graph):
        network.graph[ROLES] = json.dumps({key: part for key, part in roles.items() if part != {}})
    return network


def _check_xml_text(graph: Graph, path: PathLike) -> None:
    """Refuse labels and values with control characters, which XML cannot hold."""
    for text in filter(NOT_XML.search, texts_of(graph)):
        raise InputError(f"Cannot write {path}: this format cannot hold {excerpt(text)}. Use .gml.")


def _fits_xml(name: str) -> bool:
    """Tell whether XML can hold a name."""
    return NOT_XML.search(name) is None


def _speaks_for_itself(graph: Graph) -> bool:
    """Tell whether a graph reads back without a note, as most generated ones do."""
    if graph.attributes or graph.node_attributes or graph.maximized or graph.geographic is not None:
        return False
    names = graph.weight_names
    if names == default_names(graph.objectives):
        return True
    are_plain = are_plain_weights(names) and all(map(is_quantity_name, names))
    return are_plain and len(names) <= 2 and "weight" not in names


def _place_columns(graph: Graph) -> dict[str, np.ndarray]:
    """Name the coordinates. Degrees are also given as x and y, where programs draw a node."""
    if graph.coordinates is None:
        return {}
    drawn = dict(zip(("x", "y"), graph.coordinates.T))
    if not graph.geographic:
        return drawn
    degrees = dict(zip(("lon", "lat"), graph.coordinates.T))
    return degrees | drawn if drawn.keys().isdisjoint(graph.node_attributes) else degrees


def _fitting(
    columns: Columns, fits: CanHold, taken: Collection[str]
) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """Return columns with plain types and fitting names, and the true names of the renamed."""
    fitting: dict[str, np.ndarray] = {}
    true_names = {}
    for name, column in columns.items():
        written = name
        if not name or not fits(name) or name in _ARGUMENTS or name in taken:
            written = _ascii_word(name)
            if not fits(written) or written in _ARGUMENTS:
                written += "_"
            written = unused_name(written, {*columns, *fitting, *taken})
            true_names[written] = name
        fitting[written] = _of_one_type(column)
    return fitting, true_names


def _ascii_word(name: str) -> str:
    """Turn a name such as "Länge (km)" into Lange_km."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    word = "_".join(re.findall(r"[A-Za-z0-9]+", letters))
    return word if word[:1].isalpha() else f"column_{word}"


def _of_one_type(column: np.ndarray) -> np.ndarray:
    """Make a column of mixed values all floats or all text. Missing values stay missing."""
    if column.dtype != object:
        return column
    values = [None if is_nothing(value) else value for value in column.tolist()]
    present = [value for value in values if value is not None]
    if set(map(type, present)) in ({bool}, {int}, {float}):
        return as_column(values)
    is_exact = all(is_real(value) and not abs(value) >= 2**53 for value in present)
    kind = float if is_exact else str
    return as_column([None if value is None else kind(value) for value in values])


def _lost_types(columns: Columns, has_all_types: bool) -> dict[str, str]:
    """Name the columns that are empty and, unless the format has them, booleans and integers."""
    types = {}
    for name, column in columns.items():
        first = next((value for value in column.tolist() if not is_nothing(value)), None)
        if first is None:
            types[name] = "empty"
        elif isinstance(first, int) and not has_all_types:
            types[name] = type(first).__name__
    return types
