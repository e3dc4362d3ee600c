"""front.npz: a front with its whole graph, so that its folder needs no other file."""

import json
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import InputError
from edgebias._graph import Graph, unchecked_graph
from edgebias._output import replacing
from edgebias.fronts.trees import Trees

ARCHIVE = "front.npz"
_VERSION = 1


class Saved(NamedTuple):
    """`details` are the columns of front.csv that follow the totals."""

    graph: Graph
    trees: Trees
    vectors: np.ndarray
    details: Mapping[str, np.ndarray]


def write_archive(folder: Path, saved: Saved) -> None:
    graph, trees = saved.graph, saved.trees
    arrays: dict[str, Any] = {"ends": graph.ends, "weights": graph.weights}
    arrays |= {"vectors": saved.vectors, "spans": [trees.edge, trees.start, trees.stop]}
    if graph.coordinates is not None:
        arrays["coordinates"] = graph.coordinates
    about = {
        "format": "edgebias front",
        "format_version": _VERSION,
        "nodes": graph.nodes,
        "labels": None if isinstance(graph.labels, range) else _plain(graph.labels),
        "weight_names": graph.weight_names,
        "maximized": graph.maximized,
        "attributes": _packed(graph.attributes, arrays),
        "node_attributes": _packed(graph.node_attributes, arrays),
        "details": _packed(saved.details, arrays),
    }
    with replacing(folder / ARCHIVE) as stream:
        np.savez(stream, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays)


def _packed(columns: Mapping[str, np.ndarray], arrays: dict[str, Any]) -> dict[str, Any]:
    """For each column, its values or, for numbers, the name under which it is put in `arrays`."""
    packed: dict[str, Any] = {}
    for name, column in columns.items():
        if column.dtype.kind in "biuf":
            packed[name] = f"column{len(arrays)}"
            arrays[packed[name]] = column
        else:
            packed[name] = _plain(column.tolist())
    return packed


def _plain(values: Iterable[Any]) -> list[Any]:
    return list(map(plain_value, values))


def plain_value(value: Any) -> Any:
    """What JSON can hold. Other objects become their text, as nothing is ever pickled."""
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, tuple | list):
        return _plain(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def read_archive(folder: Path) -> Saved:
    path = folder / ARCHIVE
    try:
        with path.open("rb") as stream, np.lib.npyio.NpzFile(stream) as arrays:
            about = json.loads(arrays["about"].tobytes())
            if about["format_version"] <= _VERSION:
                return _unpacked(about, arrays)
    except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is damaged: {error}. Run the command again.") from None
    raise InputError(
        f"{path} has format version {about['format_version']}, which is newer than this edgebias "
        f"reads ({_VERSION}). Upgrade edgebias."
    )


def _unpacked(about: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Saved:
    def columns(kind: str) -> dict[str, np.ndarray]:
        return {
            name: arrays[part] if isinstance(part, str) else np.fromiter(part, object, len(part))
            for name, part in about[kind].items()
        }

    graph = unchecked_graph(
        about["nodes"], arrays["ends"], arrays["weights"], _hashable(about["labels"]),
        arrays.get("coordinates"), about["weight_names"], columns("attributes"),
        about["maximized"], columns("node_attributes"),
    )  # fmt: skip
    vectors = arrays["vectors"]
    trees = Trees.from_spans(len(vectors), *arrays["spans"])
    return Saved(graph, trees, vectors, columns("details"))


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value
