"""The graph formats. A new one is a file in this folder and a line in `FORMATS`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from edgebias._errors import InputError, excerpt
from edgebias._formats.files import edge_table, grapherator, graphml, momst
from edgebias._formats.options import ReadOptions
from edgebias._graph import Graph
from edgebias._output import PathLike


class Format(NamedTuple):
    read: Callable[[str, bytes, ReadOptions], Graph]
    write: Callable[[Graph, PathLike], None]


FORMATS = {
    ".csv": Format(edge_table.read_table, partial(edge_table.write_table, delimiter=",")),
    ".tsv": Format(edge_table.read_table, partial(edge_table.write_table, delimiter="\t")),
    ".txt": Format(edge_table.read_table, partial(edge_table.write_table, delimiter=" ")),
    ".graph": Format(grapherator.read_grapherator, grapherator.write_grapherator),
    ".tree": Format(momst.read_tree, momst.write_tree),
    ".graphml": Format(graphml.read_graphml, graphml.write_graphml),
}
EXTENSIONS = tuple(FORMATS)


def graph_extension(path: PathLike, must_exist: bool = False) -> str:
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Name one graph file.")
    if must_exist and not Path(path).exists():
        raise InputError(f"Cannot read {path}: there is no such file or folder.")
    extension = Path(path).suffix.lower()
    if extension not in EXTENSIONS:
        raise InputError(
            f"{path}: the extension {excerpt(extension)} is no graph format. "
            f"Use one of {', '.join(EXTENSIONS)}."
        )
    return extension
