"""What the formats share that NetworkX reads and writes."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import ParseError

from edgebias._checks import TOO_MANY_DIGITS, is_rounded
from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.values import is_real
from edgebias._formats.edge_list import EdgeList
from edgebias._graph import Graph
from edgebias._output import PathLike

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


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
    if b"<!ENTITY" in content:  # they can expand without bound
        raise InputError(f"{source} defines XML entities, which a graph has no use for.")
    # The text is decoded already, so its declaration of an encoding no longer holds.
    return re.sub(r"\A\s*<\?xml[^>]*\?>", "", content.decode())


def unrounded(listing: EdgeList, text: str) -> EdgeList:
    """Refuse a long whole number that NetworkX has read as a float."""
    large = set(listing.weights[abs(listing.weights) >= 2**53].tolist())
    for match in re.finditer(r"(?<![\d.])-?\d{16,101}(?![\d.eE])", text) if large else ():
        if float(match[0]) in large and is_rounded(match[0]):
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{listing.source}, line {line}: {match[0]} {TOO_MANY_DIGITS}.")
    return listing


def plain_network(graph: Graph, path: PathLike) -> Any:
    """The graph with x and y for `pos`, one type for each attribute, and no edge key twice."""
    import networkx as nx

    network = graph.to_networkx()
    if not graph.attributes and not graph.maximized:
        network.graph.clear()
    if network.is_multigraph():
        edges = [(u, v, key, data) for key, (u, v, data) in enumerate(network.edges(data=True))]
        network = nx.create_empty_copy(network)
        network.add_edges_from(edges)
    nodes = [data for _, data in network.nodes(data=True)]
    for data in nodes if graph.coordinates is not None else []:
        data["x"], data["y"] = data.pop("pos")
    texts = [
        *map(str, graph.labels),
        *graph.weight_names,
        *graph.attributes,
        *graph.node_attributes,
    ]
    texts += _unify(nodes) + _unify([data for *_, data in network.edges(data=True)])
    for text in filter(_NOT_XML.search, texts):
        raise InputError(f"Cannot write {path}: this format cannot hold {excerpt(text)}. Use .csv.")
    return network


def _unify(records: list[dict[str, Any]]) -> list[str]:
    """Give each attribute one plain type, and return the values that are text."""
    texts = []
    for name in {name for record in records for name in record}:
        holders = [record for record in records if name in record]
        kinds = {type(record[name]) for record in holders}
        if kinds not in ({bool}, {int}, {float}):
            kind = float if all(is_real(record[name]) for record in holders) else str
            for record in holders:
                record[name] = kind(record[name])
            texts += [record[name] for record in holders] if kind is str else []
    return texts
