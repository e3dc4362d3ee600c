"""GraphML, through NetworkX."""

import re
from typing import Any

from edgebias._errors import InputError
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.network_files import parsing, unrounded, xml_text
from edgebias._formats.sources.networks import Conventions, Declared, from_networkx
from edgebias._formats.sources.table import Table
from edgebias._graph import ROLES

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def read(source: str, content: bytes, options: ReadOptions) -> Table:
    """Read a GraphML file that holds one graph."""
    import networkx as nx

    text = xml_text(source, content).replace("<graphml>", f'<graphml xmlns="{_NAMESPACE}">', 1)
    reader = nx.GraphMLReader(force_multigraph=True, edge_key_type=str)
    with parsing(source, "GraphML"):
        networks = list(reader(string=text))
        keys, defaults = reader.find_graphml_keys(reader.xml)
    if len(networks) != 1:
        raise InputError(f"{source} holds {len(networks)} graphs, not one.")
    (network,) = networks
    edge_ids = [edge.get("id") for edge in reader.xml.iter(f"{{{_NAMESPACE}}}edge")]
    if network.number_of_edges() < len(edge_ids):
        raise InputError(f"{source}: parallel edges share an id. Give each edge its own.")
    _keep_edge_ids(network, set(filter(None, edge_ids)))
    conventions = Conventions(
        nodes=_declared("node", keys, defaults),
        edges=_declared("edge", keys, defaults),
        label_by=["name"] if _has_made_up_labels(network) else [],
    )
    return unrounded(from_networkx(network, options, source, conventions), text)


def _declared(kind: str, keys: dict[str, Any], defaults: dict[str, Any]) -> Declared:
    """Gather the keys of nodes or of edges. One that does not say what it is for is for both."""
    order = list(keys)
    if order[::-1] == [f"d{i}" for i in range(len(keys))]:
        order.reverse()  # NetworkX numbers its keys d0, d1, ... and declares them backwards
    order = [key for key in order if keys[key]["for"] in (kind, "all", None)]
    return Declared(
        order=[keys[key]["name"] for key in order],
        defaults={keys[key]["name"]: defaults[key] for key in order if key in defaults},
    )


def _keep_edge_ids(network: Any, ids: set[str]) -> None:
    """Keep ids such as L17. Those that programs count up, such as 0 or e0, say nothing."""
    if all(re.fullmatch(r"e?\d{1,8}", text) for text in ids):
        return
    for _, _, key, data in network.edges(keys=True, data=True):
        if key in ids:
            data.setdefault("id", key)


def _has_made_up_labels(network: Any) -> bool:
    """Tell whether the nodes are n0, n1, ... as from igraph, or numbered as from Cytoscape."""
    if ROLES in network.graph:
        return False
    is_counted = all(label == f"n{i}" for i, label in enumerate(network))
    return is_counted or any("SUID" in data for _, data in network.nodes(data=True))
