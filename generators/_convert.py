"""The `convert` command: a graph in another format, or links between a list of sites."""

from pathlib import Path
from typing import Any

from edgebias._checks import one_of
from edgebias._errors import InputError
from edgebias._formats import format_to_write, graph_paths, load_graph, load_sites, write_graph
from edgebias._graph import Graph
from edgebias._output import PathLike
from edgebias.generators._links import CONNECTIONS


def convert(
    files: Any,
    out: PathLike,
    *,
    connect: str | None = None,
    read_options: dict[str, Any] | None = None,
    **options: Any,
) -> Graph:
    """Read a graph, write it in the format of another file's extension, and return it.

    Parameters
    ----------
    files : path, list of paths, or anything that `as_graph` takes
        A graph, or one file for each weight. With `connect`, the sites: a table, a DataFrame or
        GeoJSON points, or a graph whose nodes have places.
    out : path
        The file to write; see `write_graph`.
    connect : {"delaunay", "complete"}, optional
        Make candidate links between neighbouring sites, or between all. Their weight `length` is
        in kilometres for longitude and latitude, and else in the units of the coordinates.
    read_options, **options
        The options of `read_graph`, as a dictionary or one by one.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sites = pathlib.Path(folder, "sites.csv")
    ...     _ = sites.write_text("name,easting,northing\\nmill,0,0\\ndock,300,0\\nfarm,0,400\\n")
    ...     links = convert(sites, pathlib.Path(folder, "links.graphml"), connect="delaunay")
    >>> links.to_frame().values.tolist()
    [['mill', 'dock', 300.0], ['mill', 'farm', 400.0], ['dock', 'farm', 500.0]]
    """
    format_to_write(out)
    options = {**(read_options or {}), **options}
    for path in [*graph_paths(files), *graph_paths(options.get("node_table"))]:
        if Path(out).exists() and Path(path).exists() and Path(path).samefile(out):
            raise InputError(f"{out} is also the file to read. Give --out another name.")
    if connect is None:
        graph = load_graph(files, options)
    else:
        graph = load_sites(files, options, CONNECTIONS[one_of("--connect", connect, CONNECTIONS)])
    write_graph(graph, out)
    return graph
