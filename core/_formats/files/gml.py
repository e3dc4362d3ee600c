"""GML, through NetworkX."""

import re
from collections.abc import Iterator

from edgebias._errors import InputError, excerpt
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files.network_files import parsing, plain_network
from edgebias._formats.objects.networks import from_networkx, renamed
from edgebias._formats.options import ReadOptions
from edgebias._graph import Graph
from edgebias._output import PathLike

_TAKEN = {"source", "target", "key"}


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    import networkx as nx

    # NetworkX takes only ASCII, and parallel edges only where the file announces them.
    text = content.decode().encode("ascii", "xmlcharrefreplace").decode()
    if not re.search(r"\bmultigraph\s+1", text):
        text = re.sub(r"\bmultigraph\s+0", "", text)
        text = re.sub(r"^\s*graph\s*\[", r"\g<0> multigraph 1 ", text, count=1, flags=re.MULTILINE)
    # It would also read 1e-05, which has no point, as 1 and an attribute e.
    text = re.sub(
        r'("[^"]*")|(?<=\s)([+-]?\d+)(?=[eE][+-]?\d+\s)', lambda m: m[1] or f"{m[2]}.0", text
    )
    with parsing(source, "GML"):
        network = nx.parse_gml(text.splitlines(), label=None)
    for _, data in network.nodes(data=True):
        if isinstance(drawing := data.pop("graphics", None), dict) and {"x", "y"} <= set(drawing):
            data.setdefault("pos", (drawing["x"], drawing["y"]))
    for *_, data in network.edges(data=True):
        data.pop("graphics", None)
    listing = from_networkx(network, options, source)
    named = renamed(listing, "label", old="")
    return renamed(listing, "name", old="") if named is listing else named


def write(graph: Graph, path: PathLike) -> Iterator[bytes]:
    import networkx as nx

    for name in (*graph.weight_names, *graph.attributes, *graph.node_attributes):
        if name in _TAKEN or not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            raise InputError(
                f"Cannot write {path}: GML cannot hold the name {excerpt(name)}. Use .graphml or "
                ".csv."
            )
    network = nx.relabel_nodes(plain_network(graph, path), str)
    return (f"{line}\n".encode() for line in nx.generate_gml(network))
