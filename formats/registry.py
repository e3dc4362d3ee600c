"""The graph formats. A new one is a file in sources/ or instances/, and a line in `FORMATS`."""

from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from edgebias._checks import one_of
from edgebias._columns import Columns
from edgebias._errors import InputError, excerpt
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.instances import dimacs, grapherator, momst, tsplib
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources import geojson, gexf, gml, graphml, parquet, text, tntp, workbook
from edgebias._formats.sources.rows import Grid
from edgebias._formats.sources.table import Table
from edgebias._formats.writers import networks
from edgebias._formats.writers.geojson import write as write_geojson
from edgebias._formats.writers.workbook import write_columns as write_workbook
from edgebias._graph import Graph
from edgebias._output import PathLike, csv_header, csv_rows

# A table; the rows of a text or a sheet, which may hold a table or a matrix; or the edges.
Reader = Callable[[str, bytes, ReadOptions], Table | Grid | EdgeList]
Writer = Callable[[Graph, PathLike], Iterable[bytes]]
ColumnWriter = Callable[[Columns, PathLike], Iterable[bytes]]


class Keeps(IntEnum):
    """How much of a graph a format holds. Each step includes those before it."""

    EDGES = 0
    PLACES = 1
    COLUMNS = 2  # those of the nodes, and the coordinate system
    ROLES = 3  # what is maximised, and that parallel edges are meant


class Format(NamedTuple):
    """How a format is read and written, and what its files can hold."""

    extension: str
    read: Reader
    write: Writer | None = None
    write_columns: ColumnWriter | None = None  # for a table, in place of `write`
    is_text: bool = True  # `read` gets UTF-8, and not the file's own bytes
    keeps: Keeps = Keeps.EDGES

    @property
    def keeps_places(self) -> bool:
        return self.keeps >= Keeps.PLACES


def _table(extension: str, delimiter: str) -> Format:
    def write_columns(columns: Columns, path: PathLike) -> Iterator[bytes]:
        yield csv_header(columns, delimiter)
        yield from csv_rows(columns, delimiter)

    return Format(extension, text.read, write_columns=write_columns, keeps=Keeps.COLUMNS)


FORMATS = {
    "csv": _table(".csv", ","),
    "tsv": _table(".tsv", "\t"),
    "txt": _table(".txt", " "),
    "edges": Format("", text.read),
    "matrix": Format("", text.read),
    "xlsx": Format(
        ".xlsx", workbook.read, write_columns=write_workbook, is_text=False, keeps=Keeps.COLUMNS
    ),
    "parquet": Format(".parquet", parquet.read, is_text=False),
    "graphml": Format(".graphml", graphml.read, networks.write_graphml, keeps=Keeps.ROLES),
    "gml": Format(".gml", gml.read, networks.write_gml, keeps=Keeps.ROLES),
    "gexf": Format(".gexf", gexf.read, networks.write_gexf, keeps=Keeps.ROLES),
    "geojson": Format(".geojson", geojson.read, write_geojson, keeps=Keeps.ROLES),
    "graph": Format(".graph", grapherator.read, grapherator.write, keeps=Keeps.PLACES),
    "tree": Format(".tree", momst.read, momst.write),
    "tsplib": Format(".tsp", tsplib.read),
    "dimacs": Format(".gr", dimacs.read, dimacs.write),
    "tntp": Format(".tntp", tntp.read),
}
_OTHER_EXTENSIONS = {".json": "geojson", ".co": "dimacs"}  # not sought in folders
# In a folder with other graph files, these are more likely to hold notes, sites or results.
_SECOND_CHOICE = (".xlsx", ".parquet", ".geojson")


def _by_extension() -> dict[str, str]:
    """Return the name of each extension's format."""
    return {form.extension: name for name, form in FORMATS.items() if form.extension}


def writable_extensions() -> list[str]:
    """List the extensions in which a graph can be written."""
    return [form.extension for form in FORMATS.values() if form.write or form.write_columns]


def extension_of(path: PathLike) -> str:
    """Return the extension in lower case, looking past a last .gz."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def _format_name(name: str) -> str:
    """Return the key of a format in `FORMATS`. It may also be called by its extension."""
    as_extension = "." + str(name).lower().lstrip(".")
    return _by_extension().get(as_extension) or one_of("format", name, FORMATS)


def format_to_read(path: PathLike, options: ReadOptions) -> Format:
    """Return the format that is named, or else that of the file's extension."""
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Name one graph file.")
    if not Path(path).exists():
        raise InputError(f"Cannot read {path}: there is no such file or folder.")
    name = options.format and _format_name(options.format)
    extension, known = extension_of(path), _by_extension() | _OTHER_EXTENSIONS
    if name is None and extension not in known:
        advice = f"Name the format with --format, from {', '.join(FORMATS)}."
        if extension in (".xls", ".ods", ".numbers"):
            advice = "Save the sheet as .xlsx or .csv."
        elif extension in (".shp", ".gpkg", ".kml", ".kmz", ".gpx"):
            advice = "Export the layer as .geojson."
        elif options.lists_nodes:  # --format does not reach a node table
            return FORMATS["csv"]
        raise InputError(f"{path}: the extension {excerpt(extension)} is no graph format. {advice}")
    if name is None or (extension == ".xlsx" and name in ("edges", "matrix")):
        return FORMATS[known[extension]]
    return FORMATS[name]


def format_to_write(path: PathLike) -> Format:
    """Return the format of a file's extension, if a graph can be written in it."""
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Name one graph file.")
    extension = extension_of(path).replace(".json", ".geojson")
    if extension not in writable_extensions():
        raise InputError(
            f"{path}: the extension {excerpt(extension)} is no graph format that can be written. "
            f"Use one of {', '.join(writable_extensions())}."
        )
    return FORMATS[_by_extension()[extension]]


def files_in(folder: Path) -> list[Path]:
    """List a folder's graph files."""
    files = [
        file for file in sorted(folder.iterdir()) if file.is_file() and file.name[0] not in ".~"
    ]
    known = _by_extension()
    graphs = [file for file in files if extension_of(file) in known]
    if not graphs:
        raise InputError(f"The folder {folder} holds no {', '.join(known)} file.")
    return [file for file in graphs if extension_of(file) not in _SECOND_CHOICE] or graphs
