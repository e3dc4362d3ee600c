"""What the formats share that NetworkX reads and writes."""

import json
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from edgebias._checks import TOO_MANY_DIGITS, is_rounded
from edgebias._columns import Columns, as_column, as_records
from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.names import is_id_name, is_quantity_name, is_weight_name
from edgebias._formats.columns.values import is_real
from edgebias._formats.edge_list import EdgeList, unused_name
from edgebias._formats.places.names import place_columns
from edgebias._graph import ROLES, Graph, default_names, has_parallel_edges, roles_of
from edgebias._output import PathLike

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# NetworkX passes attributes as keywords, beside these arguments of its own.
_ARGUMENTS = {"self", "node_for_adding", "u_for_edge", "v_for_edge"}

CanHold = Callable[[str], bool]


@contextmanager
def parsing(source: str, kind: str) -> Iterator[None]:
    """Turn whatever NetworkX raises on a damaged file into an `InputError`."""
    import networkx as nx

    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except ParseError as error:
        raise InputError(f"{source}, line {error.position[0]}: broken XML ({error}).") from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply to be a graph in {kind}.") from None
    except (
        nx.NetworkXError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RuntimeError,
    ) as error:
        place = re.search(r"at \((\d+), \d+\)", str(error))
        where = f"{source}, line {place[1]}: this" if place else source
        raise InputError(f"{where} is not valid {kind}: {str(error)[:200]}.") from None


def xml_text(source: str, content: bytes) -> str:
    """Decode XML, and refuse entities, which can expand without bound."""
    if b"<!ENTITY" in content or b"<!ATTLIST" in content:
        raise InputError(
            f"{source} defines XML entities or defaults, which a graph has no use for. Delete its "
            "DOCTYPE."
        )
    # The content is UTF-8 by now, so its declaration of an encoding no longer holds.
    return re.sub(r"\A\s*+<\?xml[^>]*+>", "", content.decode())


def unrounded(listing: EdgeList, text: str) -> EdgeList:
    """Refuse a long whole number that NetworkX has read as a float."""
    large = set(listing.weights[abs(listing.weights) >= 2**53].tolist())
    if not large:
        return listing
    for match in re.finditer(r"(?<![\d.])-?\d{16,101}(?![\d.eE])", text):
        if float(match[0]) in large and is_rounded(match[0]):
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{listing.source}, line {line}: {match[0]} {TOO_MANY_DIGITS}.")
    return listing


def plain_network(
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


def check_xml_text(graph: Graph, path: PathLike) -> None:
    """Refuse labels and values with control characters, which XML cannot hold."""
    columns = [*graph.attributes.values(), *graph.node_attributes.values()]
    for values in (graph.labels, *(column for column in columns if column.dtype == object)):
        for value in values:
            if _NOT_XML.search(str(value)):
                raise InputError(
                    f"Cannot write {path}: this format cannot hold {excerpt(value)}. Use .gml."
                )


def fits_xml(name: str) -> bool:
    """Tell whether XML can hold a name."""
    return _NOT_XML.search(name) is None


def _speaks_for_itself(graph: Graph) -> bool:
    """Tell whether a graph reads back without a note, as most generated ones do."""
    if graph.attributes or graph.node_attributes or graph.maximized or graph.geographic is not None:
        return False
    names = graph.weight_names
    if names == default_names(graph.objectives):
        return True
    are_plain = all(
        is_quantity_name(name) and not is_id_name(name) and not is_weight_name(name)
        for name in names
    )
    return are_plain and len(names) <= 2 and "weight" not in names and not place_columns(names)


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
    values = [None if _is_missing(value) else value for value in column.tolist()]
    present = [value for value in values if value is not None]
    if set(map(type, present)) in ({bool}, {int}, {float}):
        return as_column(values)
    is_exact = all(is_real(value) and not abs(value) >= 2**53 for value in present)
    kind = float if is_exact else str
    return as_column([None if value is None else kind(value) for value in values])


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float) and np.isnan(value))


def _lost_types(columns: Columns, has_all_types: bool) -> dict[str, str]:
    """Name the columns that are empty and, unless the format has them, booleans and integers."""
    types = {}
    for name, column in columns.items():
        first = next((value for value in column.tolist() if not _is_missing(value)), None)
        if first is None:
            types[name] = "empty"
        elif isinstance(first, int) and not has_all_types:
            types[name] = type(first).__name__
    return types
