"""One tree as a graph file or as GeoJSON."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt, warn
from edgebias._formats import graph_writer, write_edges
from edgebias._graph import Graph
from edgebias._output import write_text
from edgebias._runs import read_record
from edgebias.fronts.results import (
    TABLES,
    could_be_degrees,
    looks_geographic,
    plain_value,
    tree_columns,
)

PICTURES = (".png", ".pdf", ".svg")
_GEOJSON = (".geojson", ".json")
_RUN_FILES = ("run.json", "front.csv", "edges.csv", "history.csv", *TABLES.values())


def check_target(path: Path, graph: Graph, folder: Path | None = None) -> str:
    """Return the extension, if the tree can be written there without harm to the run."""
    if folder is not None:
        record = read_record(folder)
        nodes = (record["settings"].get("read_options") or {}).get("node_table")
        kept = [*(folder / name for name in _RUN_FILES), *record.get("files", ())]
        kept += [nodes] if isinstance(nodes, str) and "\n" not in nodes else []
        if path.resolve() in {Path(file).resolve() for file in kept}:
            raise InputError(f"{path} belongs to the run in {folder}. Give --out another name.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --out a file, such as {path / 'tree.csv'}.")
    extension = path.suffix.lower()
    if extension in _GEOJSON:
        _check_degrees(graph)
    elif extension not in PICTURES:
        try:
            graph_writer(path)
        except InputError:
            raise InputError(
                f"{path}: a tree cannot be written with this extension. Use .csv or .xlsx for an "
                "edge table, .graphml, .geojson, or .png, .pdf or .svg for a picture."
            ) from None
    return extension


def _check_degrees(graph: Graph) -> None:
    if could_be_degrees(graph.coordinates):
        return
    cause = "the graph has no coordinates"
    if graph.coordinates is not None:
        node = int((np.abs(graph.coordinates) / (180, 90)).max(axis=1).argmax())
        x, y = graph.coordinates[node]
        cause = f"the node {excerpt(graph.labels[node])} lies at ({x:g}, {y:g})"
    raise InputError(
        f"GeoJSON needs longitude and latitude, but {cause}. Give `front` or `solve` a "
        "--node-table with the columns lon and lat, or write a .graphml or a .png."
    )


def write_tree(graph: Graph, edges: np.ndarray, path: Path) -> None:
    if path.suffix.lower() in _GEOJSON:
        _write_geojson(graph, edges, path)
    else:
        write_edges(graph, edges, path)


def _write_geojson(graph: Graph, edges: np.ndarray, path: Path) -> None:
    """A line for each edge, with its columns as properties."""
    assert graph.coordinates is not None
    if not looks_geographic(graph.coordinates):
        warn(f"In {path}, the coordinates are taken as degrees of longitude and latitude.")
    columns = {name: part.tolist() for name, part in tree_columns(graph, edges).items()}
    features = (
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": line},
            "properties": {name: _property(column[i]) for name, column in columns.items()},
        }
        for i, line in enumerate(graph.coordinates[graph.ends[edges]].tolist())
    )
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    write_text(path, f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n')


def _property(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else plain_value(value)
