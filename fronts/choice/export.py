"""Where a picked tree may be written."""

from pathlib import Path

from edgebias._errors import InputError
from edgebias._formats import check_tree_file, format_to_write
from edgebias._graph import Graph
from edgebias._runs import is_output, read_record

PICTURES = (".png", ".pdf", ".svg")


def check_target(path: Path, graph: Graph, folder: Path | None = None) -> str:
    """Check that a tree can be written there without harm to the run, and return the extension."""
    if folder is not None and _belongs_to_run(path, folder):
        raise InputError(f"{path} belongs to the run in {folder}. Give --out another name.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --out a file, such as {path / 'tree.csv'}.")
    extension = path.suffix.lower()
    if extension not in PICTURES:
        try:
            format_to_write(path)
        except InputError:
            raise InputError(
                f"{path}: a tree cannot be written with this extension. Use .csv or .xlsx for an "
                "edge table, .graphml, .geojson, or .png, .pdf or .svg for a picture."
            ) from None
        check_tree_file(graph, path)
    return extension


def _belongs_to_run(path: Path, folder: Path) -> bool:
    """Say whether the run in `folder` wrote this file or read it."""
    record, target = read_record(folder), path.resolve()
    if target.parent == folder.resolve() and is_output(target, record["command"]):
        return True
    inputs = list(record.get("files", ()))
    node_table = (record["settings"].get("read_options") or {}).get("node_table")
    if isinstance(node_table, str) and "\n" not in node_table:  # else it was a DataFrame
        inputs.append(node_table)
    return any(target == Path(file).resolve() for file in inputs)
