"""The graph formats. A new one is a file in this folder and a line in `FORMATS`."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from edgebias._checks import one_of
from edgebias._errors import InputError, excerpt
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files import (
    dimacs,
    edge_table,
    gexf,
    gml,
    grapherator,
    graphml,
    matrix,
    momst,
    tntp,
    tsplib,
    workbook,
)
from edgebias._formats.options import ReadOptions
from edgebias._graph import Graph
from edgebias._output import PathLike

Writer = Callable[[Graph, PathLike], Iterable[bytes]]


class Format(NamedTuple):
    extension: str
    read: Callable[[str, bytes, ReadOptions], EdgeList]  # gets UTF-8, unless it is a workbook
    write: Writer | None = None
    is_table: bool = False
    keeps_maximized: bool = False


def _table_writer(delimiter: str) -> Writer:
    return partial(edge_table.write, delimiter=delimiter)


FORMATS = {
    "csv": Format(".csv", edge_table.read, _table_writer(","), is_table=True),
    "tsv": Format(".tsv", edge_table.read, _table_writer("\t"), is_table=True),
    "txt": Format(".txt", edge_table.read, _table_writer(" "), is_table=True),
    "edges": Format("", edge_table.read),
    "matrix": Format("", matrix.read),
    "xlsx": Format(".xlsx", workbook.read, workbook.write, is_table=True),
    "graphml": Format(".graphml", graphml.read, graphml.write, keeps_maximized=True),
    "gml": Format(".gml", gml.read, gml.write, keeps_maximized=True),
    "gexf": Format(".gexf", gexf.read, gexf.write, keeps_maximized=True),
    "graph": Format(".graph", grapherator.read, grapherator.write),
    "tree": Format(".tree", momst.read, momst.write),
    "tsplib": Format(".tsp", tsplib.read),
    "dimacs": Format(".gr", dimacs.read, dimacs.write),
    "tntp": Format(".tntp", tntp.read),
}
_BY_EXTENSION = {form.extension: name for name, form in FORMATS.items() if form.extension}
EXTENSIONS = tuple(_BY_EXTENSION)
WRITABLE = tuple(form.extension for form in FORMATS.values() if form.write)


def extension_of(path: PathLike) -> str:
    """The extension in lower case, looking past a last .gz."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def format_name(name: str) -> str:
    """A format may also be called by its extension."""
    return _BY_EXTENSION.get("." + str(name).lower().lstrip(".")) or one_of("format", name, FORMATS)


def format_to_read(path: PathLike, name: str | None) -> Format:
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Name one graph file.")
    if not Path(path).exists():
        raise InputError(f"Cannot read {path}: there is no such file or folder.")
    extension = extension_of(path)
    if name is None and extension not in EXTENSIONS:
        advice = f"Name the format with --format, from {', '.join(FORMATS)}."
        if extension in (".xls", ".ods", ".numbers"):
            advice = "Save the sheet as .xlsx or .csv."
        raise InputError(f"{path}: the extension {excerpt(extension)} is no graph format. {advice}")
    if name is None or (extension == ".xlsx" and name in ("edges", "matrix")):
        return format_of(path)
    return FORMATS[name]


def format_of(path: PathLike) -> Format:
    return FORMATS[_BY_EXTENSION[extension_of(path)]]


def graph_writer(path: PathLike) -> Writer:
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Name one graph file.")
    extension = extension_of(path)
    if extension not in EXTENSIONS or (write := format_of(path).write) is None:
        raise InputError(
            f"{path}: the extension {excerpt(extension)} is no graph format that can be written. "
            f"Use one of {', '.join(WRITABLE)}."
        )
    return write


def files_in(folder: Path) -> list[Path]:
    """A folder's graph files. Beside others, a workbook is more likely to hold notes."""
    files = [
        file for file in sorted(folder.iterdir()) if file.is_file() and file.name[0] not in ".~"
    ]
    graphs = [file for file in files if extension_of(file) in EXTENSIONS]
    if not graphs:
        raise InputError(f"The folder {folder} holds no {', '.join(EXTENSIONS)} file.")
    return [file for file in graphs if extension_of(file) != ".xlsx"] or graphs
