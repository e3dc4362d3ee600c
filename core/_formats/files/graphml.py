"""GraphML, through NetworkX."""

import io
import re
import warnings
from xml.etree.ElementTree import ParseError

from edgebias._errors import InputError, excerpt
from edgebias._formats.objects.networks import from_networkx
from edgebias._formats.options import ReadOptions
from edgebias._graph import Graph
from edgebias._output import PathLike, write_bytes


def read_graphml(source: str, content: bytes, options: ReadOptions) -> Graph:
    import networkx as nx

    if b"<!ENTITY" in content:  # they can expand without bound
        raise InputError(f"{source} defines XML entities, which GraphML has no use for.")
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = nx.readwrite.graphml.GraphMLReader(force_multigraph=True)
            text = (
                content.decode()
                .lstrip()
                .replace("<graphml>", f'<graphml xmlns="{reader.NS_GRAPHML}">', 1)
            )
            networks = list(reader(string=text))
    except ParseError as error:
        raise InputError(f"{source}, line {error.position[0]}: broken XML ({error}).") from None
    except (
        nx.NetworkXError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise InputError(f"{source} is not valid GraphML: {error}.") from None
    if len(networks) != 1:
        raise InputError(f"{source} holds {len(networks)} graphs, not one.")
    (network,) = networks
    if network.number_of_edges() < len(reader.xml.findall(f".//{{{reader.NS_GRAPHML}}}edge")):
        raise InputError(f"{source}: parallel edges share an id. Give each edge its own.")
    for *_, data in network.edges(data=True):
        for name, value in network.graph.get("edge_default", {}).items():
            data.setdefault(name, value)
    return from_networkx(network, options.weights, options.parallel_edges, source)


def write_graphml(graph: Graph, path: PathLike) -> None:
    import networkx as nx

    for text in map(str, (*graph.labels, *graph.weight_names)):
        if re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", text):
            raise InputError(f"Cannot write {path}: XML cannot hold {excerpt(text)}. Use .csv.")
    network = graph.to_networkx()
    for _, data in network.nodes(data=True):
        if "pos" in data:
            data["x"], data["y"] = data.pop("pos")
    buffer = io.BytesIO()
    nx.write_graphml_xml(network, buffer)
    write_bytes(path, buffer.getvalue())
