"""GML, through NetworkX."""

import re
from typing import Any

from edgebias._errors import InputError, excerpt
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.network_files import parsing
from edgebias._formats.sources.networks import Conventions, from_networkx
from edgebias._formats.sources.table import Table

# The tokens that NetworkX would misread. Strings come first, so that nothing is found in them.
_TO_MEND = re.compile(
    r'(?P<string>"[^"]*+")'
    r"|(?P<comment>#[^\n]*+)"
    r"|(?P<graph>\bgraph\s*+\[)"
    r"|(?P<special>\b(?:NaN|Inf)\b)"
    r"|(?<![\w.])(?P<whole>[0-9]++)(?P<exponent>[eE][+-]?[0-9]++)(?![\w.])"
    r"|(?<![\w.])(?P<glued>[0-9.]++(?:[eE][+-]?[0-9]++)?+[\w.]++)"
)


def read(source: str, content: bytes, options: ReadOptions) -> Table:
    """Read a GML file. Its nodes are labelled by `label`, or else by `name`."""
    import networkx as nx

    lines = _mended(source, content).split("\n")
    with parsing(source, "GML"):
        network = nx.parse_gml(lines, label=None)
    layout = [_tidy(data) for _, data in network.nodes(data=True)]
    for *_, data in network.edges(data=True):
        _tidy(data)
    conventions = Conventions(label_by=["label", "name"], layout=layout)
    return from_networkx(network, options, source, conventions)


def _mended(source: str, content: bytes) -> str:
    """Rewrite valid GML as NetworkX needs it, keeping every line's number.

    NetworkX takes only ASCII, takes parallel edges only where the file announces them, and reads
    9e-05, which has no point, as 9 and an attribute e.
    """
    text = content.decode().encode("ascii", "xmlcharrefreplace").decode()
    text = text.replace("\r\n", "\n").replace("\r", "\n")

    def mend(token: re.Match[str]) -> str:
        if token["string"]:
            lines = token[0].split("\n")
            if len(lines) == 1:
                return token[0]
            return " ".join(line.strip() for line in lines) + "\n" * (len(lines) - 1)
        if token["comment"]:
            return ""
        if token["graph"]:
            return f"{token[0]} multigraph 1 "
        if token["special"]:
            return token[0].upper()
        if token["whole"]:
            return f"{token['whole']}.0{token['exponent']}"
        line = text.count("\n", 0, token.start()) + 1
        raise InputError(
            f"{source}, line {line}: {excerpt(token[0])} is not a number. Write the number alone, "
            "or put text in quotes."
        )

    return _TO_MEND.sub(mend, text)


def _tidy(data: dict[str, Any]) -> tuple[Any, Any] | None:
    """Mend the data of a node or an edge, take its looks out, and return where it is drawn."""
    for name, value in data.items():
        if value in ((), []):  # what NetworkX makes of the texts "()" and "[]"
            data[name] = str(value)
    looks = data.pop("graphics", None)
    if isinstance(looks, dict) and {"x", "y"} <= looks.keys():
        return looks["x"], looks["y"]
    return None
