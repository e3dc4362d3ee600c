"""The commands that write graph files."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from edgebias._errors import counted
from edgebias.cli._options import Seed, option
from edgebias.cli._output import say
from edgebias.cli._reading import OneGraph, reads_graphs

GraphOut = Annotated[
    Path,
    Option(
        metavar="FILE",
        help="Write this .csv, .tsv, .txt, .xlsx, .geojson, .graphml, .gml, .gexf, .graph, .tree "
        "or .gr file. A last .gz packs it.",
    ),
]
Connect = Annotated[
    str | None,
    option(
        value="delaunay|complete",
        text="GRAPH lists sites with coordinates. Link the neighbours among them, or every pair, "
        "with the weight length: kilometres on the globe, or else the coordinates' own units.",
    ),
]


def generate(
    graph_class: Annotated[str, Argument(metavar="CLASS", help="The kind of graph, as below.")],
    *,
    nodes: Annotated[int, Option(metavar="N", help="The graph has this many nodes.")],
    out: GraphOut,
    seed: Seed = 0,
) -> None:
    """Make a random graph, or one of the paper's special graphs.

    The paper's random classes are CEG-RNDRND, CEG-EUCRND, DEG-RNDRND and DEG-EUCRND. CEG joins every pair of points, and DEG only neighbours. RND is a random weight, and EUC an edge's length. Its special graphs are G1, G2, G1m, G2m and lollipop.

    \b
    Other classes are named POINTS-EDGES-WEIGHTS, such as CLUSTERED:3-DEG-COR:-0.8
      points   UNIFORM (may be left out), CLUSTERED:clusters, GRID
      edges    CEG (complete), DEG (Delaunay), GRID, ER:p, WAXMAN:p
      weights  one word each: RND, INT:most, EUC; or a pair: COR:correlation, CONC
    """  # noqa: E501
    from edgebias import generators

    _say_written(generators.generate(graph_class, nodes, seed=seed, out=out), out)


@reads_graphs
def convert(
    graph: OneGraph, *, out: GraphOut, connect: Connect = None, read_options: dict[str, Any]
) -> None:
    """Write a graph in another format, or make links between a list of sites.

    This is also a quick way to see how a file is read, and joins one file for each weight into one.

    Example: edgebias convert sites.csv --connect delaunay --out candidates.csv
    """
    from edgebias import generators

    _say_written(generators.convert(graph, out, connect=connect, read_options=read_options), out)


def _say_written(graph: Any, out: Path) -> None:
    size = f"{counted(graph.nodes, 'node')}, {counted(graph.edges, 'edge')}"
    say(f"{out}: {size}, {counted(graph.objectives, 'weight')} each.")
