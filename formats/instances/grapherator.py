"""The .graph files of the R package grapherator.

The first line is "nodes,rows,clusters,weights", and three lines name the generators. Then come a
line of coordinates for each node, and one line of cluster numbers if there are clusters. The rows
"i,j,w1,w2,..." count nodes from 1, and list both directions or the full matrix.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from edgebias._errors import warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.instances.instance_lines import InstanceLines, node_numbers
from edgebias._formats.options import ReadOptions
from edgebias._formats.values.places import Points
from edgebias._graph import Graph, has_parallel_edges
from edgebias._output import PathLike, csv_rows


def read(source: str, content: bytes, options: ReadOptions) -> EdgeList:
    """Read the counts, three lines of names, the places, any clusters, and then the edges."""
    lines = InstanceLines(source, content)
    (header,) = lines.take(1, "header lines")
    nodes, rows, clusters, objectives = lines.counts(header, "nodes,rows,clusters,weights")
    lines.check_counts(nodes, (rows - nodes) // 2, objectives)
    list(lines.take(3, "lines of generator names"))
    points = []
    for cells in lines.take(nodes, "lines of coordinates"):
        if len(cells) != 2:
            raise lines.error(f"expected the x,y of one of the {nodes:,} nodes in the header.")
        points.append(lines.numbers(cells))
    for cells in lines.take(min(clusters, 1), "lines of cluster numbers"):
        if len(cells) != nodes:
            raise lines.error(f"expected a cluster number for each of the {nodes:,} nodes.")
    listing = lines.edges(rows, range(1, nodes + 1), objectives)
    return replace(listing, places=Points(np.array(points)) if np.any(points) else None)


def write(graph: Graph, path: PathLike) -> Iterator[bytes]:
    """Write each edge in both directions, with zeros for places that are not known."""
    numbers = node_numbers(graph, path, first=1)
    if has_parallel_edges(graph):
        warn(
            f"{path}: grapherator holds one edge for each pair of nodes, and would lose this "
            "graph's parallel edges. edgebias reads them back with --parallel-edges."
        )
    ends = numbers[np.concatenate([graph.ends, graph.ends[:, ::-1]])]
    points = np.zeros((graph.nodes, 2)) if graph.coordinates is None else graph.coordinates
    yield f"{graph.nodes},{len(ends)},0,{graph.objectives}\n".encode()
    yield b"edgebias\n" * 3
    yield from csv_rows(dict(enumerate(points[np.argsort(numbers)].T)))
    yield from csv_rows(dict(enumerate([*ends.T, *np.tile(graph.weights.T, 2)])))
