"""Gephi's GEXF, through NetworkX."""

import io
import re
from collections.abc import Iterator
from html import unescape

from edgebias._errors import InputError
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files.network_files import parsing, plain_network, unrounded, xml_text
from edgebias._formats.objects.networks import from_networkx, renamed
from edgebias._formats.options import ReadOptions
from edgebias._graph import ROLES, Graph
from edgebias._output import PathLike


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    import networkx as nx

    text = xml_text(source, content)
    with parsing(source, "GEXF"):
        network = nx.read_gexf(io.StringIO(text))
    if network.number_of_edges() < len(re.findall(r"<edge\s", re.sub(r"(?s)<!--.*?-->", "", text))):
        raise InputError(f"{source}: parallel edges share an id. Give each edge its own.")
    network.graph[ROLES] = network.graph.get("name")
    for _, data in network.nodes(data=True):
        if position := data.pop("viz", {}).get("position"):
            data.setdefault("pos", (position["x"], position["y"]))
    edges = [data for *_, data in network.edges(data=True)]
    defaults = dict(network.graph.get("edge_default", {}))
    if any("weight" in data for data in edges):
        defaults.setdefault("weight", 1.0)  # Gephi leaves out a weight of 1
    is_counted = all(str(data.get("id", 0)).isdecimal() for data in edges)
    for data in edges:
        data |= defaults | data
        for name in ("networkx_key", "viz", *["id"] * is_counted):
            data.pop(name, None)
    declared = re.findall(
        r"""<attribute\s[^>]*?\btitle=["']([^"']*)""", text.partition('class="edge"')[2]
    )
    listing = from_networkx(network, options, source, [*map(unescape, declared)])
    return renamed(unrounded(listing, text), "label")


def write(graph: Graph, path: PathLike) -> Iterator[bytes]:
    import networkx as nx

    network = plain_network(graph, path)
    network.graph = {"name": network.graph.get(ROLES, "")}  # GEXF keeps nothing else of a graph
    for _, data in network.nodes(data=True):
        if graph.coordinates is not None:
            data["viz"] = {"position": {"x": data.pop("x"), "y": data.pop("y"), "z": 0.0}}
    buffer = io.BytesIO()
    nx.write_gexf(network, buffer)
    yield buffer.getvalue()
