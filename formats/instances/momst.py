"""The .tree files of the mo-mst solvers."""

from collections.abc import Iterator

import numpy as np

from edgebias._errors import excerpt, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.instances.instance_lines import InstanceLines, node_numbers
from edgebias._formats.options import ReadOptions
from edgebias._graph import Graph
from edgebias._output import PathLike, csv_rows


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    """Read the header 'mmst nodes edges objectives 1', and then edges 'e u v w1 w2 ...'."""
    lines = InstanceLines(source, content)
    (header,) = lines.take(1, "header lines")
    counts = header[1:] if header[0].lower() == "mmst" else []
    nodes, rows, objectives, _ = lines.counts(counts, "mmst nodes edges objectives 1")
    lines.check_counts(nodes, rows, objectives)
    return lines.edges(rows, range(nodes), objectives, tag="e")


def write(graph: Graph, path: PathLike) -> Iterator[bytes]:
    """Write the edges, with a note on weights that the solvers would truncate."""
    ends, weights = node_numbers(graph, path, first=0)[graph.ends], graph.weights
    unfit = (weights < 0) | (weights >= 2**32) | (weights != np.rint(weights))
    if unfit.any():
        edge, column = np.argwhere(unfit)[0]
        warn(
            f"{path}: mo-mst reads weights as unsigned 32-bit integers, and would truncate "
            f"{weights[edge, column]:.15g} in {excerpt(graph.weight_names[column])}. For that "
            "program, scale and round the weights first. edgebias reads the file back unchanged."
        )
    yield f"mmst {graph.nodes} {graph.edges} {graph.objectives} 1\n".encode()
    yield from csv_rows(dict(enumerate(["e", *ends.T, *weights.T])), " ")
