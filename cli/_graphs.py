"""The commands that write graph files."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from edgebias.cli._options import Seed
from edgebias.cli._output import say


def generate(
    graph_class: Annotated[str, Argument(metavar="CLASS")],
    *,
    nodes: Annotated[int, Option(help="The number of nodes.")],
    out: Annotated[
        Path, Option(metavar="FILE", help="A .csv, .tsv, .txt, .graph, .tree or .graphml file.")
    ],
    seed: Seed = 0,
) -> None:
    """Write one graph of a class.

    The paper's classes are CEG-RNDRND, CEG-EUCRND, DEG-RNDRND and DEG-EUCRND. Its special graphs are G1, G2, G1m, G2m and lollipop.

    \b
    Other classes are POINTS-EDGES-WEIGHTS, such as CLUSTERED:3-DEG-COR:-0.8
      points   UNIFORM (may be left out), CLUSTERED:clusters, GRID
      edges    CEG (complete), DEG (Delaunay), GRID, ER:p, WAXMAN:p
      weights  one word each: RND, INT:most, EUC; or a pair: COR:ρ, CONC
    """  # noqa: E501
    from edgebias import generators

    graph = generators.generate(graph_class, nodes, seed=seed, out=out)
    say(f"{out}: {graph.nodes:,} nodes, {graph.edges:,} edges, {graph.objectives} weight(s) each.")


COMMANDS = (generate,)
