"""Gephi's GEXF, through NetworkX."""

import io
import re
from typing import Any
from xml.etree import ElementTree

from edgebias._errors import InputError
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.network_files import parsing, unrounded, xml_text
from edgebias._formats.sources.networks import Conventions, Declared, from_networkx
from edgebias._formats.sources.records import MOST_COLUMNS
from edgebias._formats.sources.table import Table
from edgebias._graph import ROLES

_NAMESPACE = re.compile(
    r"""(?<=["'])https?://(?:www\.)?gexf\.net/1\.\d(?:draft)?(?=(?:/viz)?["'])"""
)
_KNOWN_NAMESPACE = "http://www.gexf.net/1.2draft"
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_DECLARATION = re.compile(r"""<(attributes?)\s(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+>""")
# The type that NetworkX knows for each type of GEXF 1.3. All others are read as text.
_TYPES = dict.fromkeys(["byte", "short", "int", "integer", "long", "biginteger"], "long")
_TYPES |= dict.fromkeys(["float", "double", "bigdecimal"], "double") | {"boolean": "boolean"}


def read(source: str, content: bytes, options: ReadOptions) -> Table:
    """Read a GEXF file. Its nodes are labelled by `label`, and keep their `id` if it differs."""
    import networkx as nx

    text = _NAMESPACE.sub(_KNOWN_NAMESPACE, xml_text(source, content))
    text = _COMMENT.sub(_line_ends, text)
    with parsing(source, "GEXF"):
        text, titles = _with_safe_declarations(source, text)
        network = nx.read_gexf(io.StringIO(text))
    if network.number_of_edges() < len(re.findall(r"<edge\s", text)):
        raise InputError(f"{source}: parallel edges share an id. Give each edge its own.")
    network.graph[ROLES] = network.graph.get("name")
    layout = [_take_position(data) for _, data in network.nodes(data=True)]
    _drop_counted_ids(network)
    edge_defaults = dict(network.graph.get("edge_default", {}))
    if any("weight" in data for *_, data in network.edges(data=True)):
        edge_defaults.setdefault("weight", 1.0)  # Gephi leaves out a weight of 1
    conventions = Conventions(
        nodes=Declared(list(titles["node"]), network.graph.get("node_default", {}), titles["node"]),
        edges=Declared(list(titles["edge"]), edge_defaults, titles["edge"]),
        label_by=["label"],
        old_labels="id",
        layout=layout,
    )
    return unrounded(from_networkx(network, options, source, conventions), text)


def _line_ends(match: re.Match[str]) -> str:
    """Keep only the line ends of a match, so that later lines keep their numbers."""
    return "\n" * match[0].count("\n")


def _with_safe_declarations(source: str, text: str) -> tuple[str, dict[str, dict[str, str]]]:
    """Declare each attribute with a type that NetworkX knows, and a title that it ignores.

    Also return the true titles by these stand-ins, for nodes and for edges.
    """
    if len(_DECLARATION.findall(text)) > 2 * MOST_COLUMNS:
        raise InputError(f"{source} declares too many attributes; the limit is {MOST_COLUMNS:,}.")
    titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    current: dict[str, str] = {}

    def rewrite(tag: re.Match[str]) -> str:
        nonlocal current
        is_closed = tag[0].endswith("/>")
        try:
            element = ElementTree.fromstring(tag[0] if is_closed else f"{tag[0]}</{tag[1]}>")
        except ElementTree.ParseError:
            return tag[0]  # reading the whole file reports it, with its line
        if tag[1] == "attributes":
            current = titles.get(element.get("class", ""), {})
            return tag[0]
        title = element.get("title", element.get("id", ""))
        is_understood = title == "networkx_key" or (title == "weight" and current is titles["edge"])
        stand_in = title if is_understood else f"attribute {len(current)}"
        current[stand_in] = title
        element.set("title", stand_in)
        element.set("type", _TYPES.get(element.get("type", "").lower(), "string"))
        written = ElementTree.tostring(element, "unicode")
        return (written if is_closed else written.removesuffix("/>") + ">") + _line_ends(tag)

    return _DECLARATION.sub(rewrite, text), titles


def _take_position(node: dict[str, Any]) -> tuple[float, float] | None:
    """Take a node's looks and any empty label out of its data, and return where it is drawn."""
    if node.get("label") is None:
        node.pop("label", None)
    position = node.pop("viz", {}).get("position")
    return None if position is None else (position["x"], position["y"])


def _drop_counted_ids(network: Any) -> None:
    """Keep edge ids such as L17. Those that programs count up say nothing."""
    edges = [data for *_, data in network.edges(data=True)]
    if all(data.get("id", "0").isdecimal() for data in edges):
        for data in edges:
            data.pop("id", None)
