"""The .graph files of the R package grapherator."""

from dataclasses import replace

import numpy as np

from edgebias._formats.columns import pick_weights
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.lines import Lines, node_numbers
from edgebias._graph import Graph
from edgebias._output import PathLike, csv_rows, replacing


def read_grapherator(source: str, content: bytes, options: ReadOptions) -> Graph:
    lines = Lines(source, content)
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
    listing = replace(listing, coordinates=np.array(points) if np.any(points) else None)
    return pick_weights(listing.to_graph(options.parallel_edges), options.weights, source)


def write_grapherator(graph: Graph, path: PathLike) -> None:
    numbers = node_numbers(graph, path, first=1)
    ends = numbers[np.concatenate([graph.ends, graph.ends[:, ::-1]])]
    points = np.zeros((graph.nodes, 2)) if graph.coordinates is None else graph.coordinates
    with replacing(path) as stream:
        stream.write(f"{graph.nodes},{len(ends)},0,{graph.objectives}\n".encode())
        stream.write(b"edgebias\n" * 3)
        stream.writelines(csv_rows(dict(enumerate(points[np.argsort(numbers)].T))))
        stream.writelines(csv_rows(dict(enumerate([*ends.T, *np.tile(graph.weights.T, 2)]))))
