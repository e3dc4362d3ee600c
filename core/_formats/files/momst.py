"""The .tree files of the mo-mst solvers."""

from edgebias._formats.columns import pick_weights
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.lines import Lines, node_numbers
from edgebias._graph import Graph
from edgebias._output import PathLike, csv_rows, replacing


def read_tree(source: str, content: bytes, options: ReadOptions) -> Graph:
    lines = Lines(source, content)
    (header,) = lines.take(1, "header lines")
    counts = header[1:] if header[0].lower() == "mmst" else []
    nodes, rows, objectives, _ = lines.counts(counts, "mmst nodes edges objectives 1")
    lines.check_counts(nodes, rows, objectives)
    listing = lines.edges(rows, range(nodes), objectives, tag="e")
    return pick_weights(listing.to_graph(options.parallel_edges), options.weights, source)


def write_tree(graph: Graph, path: PathLike) -> None:
    ends = node_numbers(graph, path, first=0)[graph.ends]
    with replacing(path) as stream:
        stream.write(f"mmst {graph.nodes} {graph.edges} {graph.objectives} 1\n".encode())
        stream.writelines(csv_rows(dict(enumerate(["e", *ends.T, *graph.weights.T])), " "))
