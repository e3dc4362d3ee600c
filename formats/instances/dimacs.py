"""The .gr files of the DIMACS challenge on shortest paths, which hold one weight each."""

import io
import re
from collections.abc import Iterator

import numpy as np

from edgebias._errors import InputError
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.instances.instance_lines import InstanceLines, node_numbers
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources import text
from edgebias._formats.sources.rows import Grid
from edgebias._graph import Graph
from edgebias._output import PathLike, csv_rows

_PLAIN_ARCS = re.compile(rb"(?:a [1-9]\d{0,8} [1-9]\d{0,8} -?\d{1,15}\r?\n)++\s*+")


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList | Grid:
    """Read the header 'p sp nodes arcs' and the arcs 'a u v weight', or the nodes 'v id x y'."""
    if options.lists_nodes:
        return text.read(source, re.sub(rb"(?m)^(?:v\s|[cp].*)", b"", content), options)
    lines = InstanceLines(source, content, comment=("c", "C", "#"))
    (header,) = lines.take(1, "header lines")
    counts = header[2:] if header[0].lower() == "p" else []
    nodes, arcs = lines.counts(counts, "p sp nodes arcs", size=2)
    lines.check_counts(nodes, arcs // 2, 1)
    labels = range(1, nodes + 1)
    return _in_bulk(source, content, labels, arcs) or lines.edges(arcs, labels, 1, tag="a")


def _in_bulk(source: str, content: bytes, labels: range, arcs: int) -> EdgeList | None:
    """Read the arcs at once if they are one plain block, as in road networks of millions."""
    start = content.find(b"\na ") + 1
    if not _PLAIN_ARCS.fullmatch(content, start) or re.search(
        rb"(?im)^[ \t]*+a\s", content[:start]
    ):
        return None
    table = np.loadtxt(io.BytesIO(content[start:]), dtype=np.int64, usecols=(1, 2, 3), ndmin=2)
    if len(table) != arcs or table[:, :2].max() > len(labels):
        return None
    first = content.count(b"\n", 0, start) + 1
    ends, weights = table[:, :2] - 1, table[:, 2:].astype(float)
    return EdgeList(source, labels, ends, weights, lambda row: f"line {first + row}")


def write(graph: Graph, path: PathLike) -> Iterator[bytes]:
    """Write each edge as two arcs."""
    if graph.objectives > 1:
        raise InputError(
            f"Cannot write {path}: a .gr file holds one weight. Choose it with --weights."
        )
    ends = node_numbers(graph, path, first=1)[graph.ends]
    arcs = np.hstack([ends, ends[:, ::-1]]).reshape(-1, 2)
    yield f"p sp {graph.nodes} {len(arcs)}\n".encode()
    yield from csv_rows(dict(enumerate(["a", *arcs.T, graph.weights[:, 0].repeat(2)])), " ")
