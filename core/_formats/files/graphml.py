"""GraphML, through NetworkX."""

import io
import re
from collections.abc import Iterator
from typing import Any

from edgebias._errors import InputError
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files.network_files import parsing, plain_network, unrounded, xml_text
from edgebias._formats.objects.networks import from_networkx, renamed
from edgebias._formats.options import ReadOptions
from edgebias._graph import Graph
from edgebias._output import PathLike

_SPACE = "http://graphml.graphdrawing.org/xmlns"


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    import networkx as nx

    text = xml_text(source, content).replace("<graphml>", f'<graphml xmlns="{_SPACE}">', 1)
    reader = nx.GraphMLReader(force_multigraph=True, edge_key_type=str)
    with parsing(source, "GraphML"):
        networks = list(reader(string=text))
        keys, defaults = reader.find_graphml_keys(reader.xml)
    if len(networks) != 1:
        raise InputError(f"{source} holds {len(networks)} graphs, not one.")
    (network,) = networks
    if network.number_of_edges() < len(reader.xml.findall(f".//{{{_SPACE}}}edge")):
        raise InputError(f"{source}: parallel edges share an id. Give each edge its own.")
    _fill_in(network, [(keys[key], value) for key, value in defaults.items()])
    _keep_edge_ids(network)
    order = [keys[key]["name"] for key in _in_order(keys)]
    listing = unrounded(from_networkx(network, options, source, order), text)
    # igraph numbers its nodes n0, n1, ..., and Cytoscape by their SUID.
    is_numbered = all(label == f"n{i}" for i, label in enumerate(listing.labels))
    return (
        renamed(listing, "name", old="")
        if is_numbered or "SUID" in listing.node_attributes
        else listing
    )


def _fill_in(network: Any, defaults: list[tuple[dict[str, Any], Any]]) -> None:
    """A key that does not say what it is for is for everything."""
    parts = {"node": network.nodes(data=True), "edge": network.edges(data=True)}
    for key, value in defaults:
        for kind in (kind for kind in parts if key["for"] in (kind, "all", None)):
            for *_, data in parts[kind]:
                data.setdefault(key["name"], value)


def _keep_edge_ids(network: Any) -> None:
    """Keep ids such as L17. Those that programs count up, such as 0 or e0, say nothing."""
    edges = list(network.edges(keys=True, data=True))
    if not all(re.fullmatch(r"e?\d{1,8}", str(key)) for _, _, key, _ in edges):
        for _, _, key, data in edges:
            if isinstance(key, str):
                data.setdefault("id", key)


def _in_order(keys: dict[str, Any]) -> list[str]:
    """NetworkX numbers its keys d0, d1, ... and then declares them backwards."""
    backwards = [f"d{i}" for i in reversed(range(len(keys)))]
    ordered = backwards[::-1] if list(keys) == backwards else list(keys)
    return [key for key in ordered if keys[key]["for"] not in ("node", "graph")]


def write(graph: Graph, path: PathLike) -> Iterator[bytes]:
    import networkx as nx

    writer = nx.GraphMLWriter(plain_network(graph, path))
    keys = writer.xml.findall("key")
    writer.xml[: len(keys)] = keys[::-1]
    buffer = io.BytesIO()
    writer.dump(buffer)
    yield buffer.getvalue()
