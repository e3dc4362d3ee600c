"""front.npz: a front with its whole graph and its rules, so that its folder needs no other file.

The file holds NumPy arrays, none of them pickled:

    about               JSON text: the format's version, labels, names, columns of text, and any
                        coordinate system (which a reader of version 2 may pass over)
    ends, weights       the graph, with `coordinates` if it has them
    vectors             the totals of each tree
    spans               the three rows `edge`, `start` and `stop` of `Trees`
    column<number>      a column of numbers, which `about` names
    optimal, closed     what is proven of each tree (since version 2)
    required, forbidden the rules if they are known, with `degrees` if limited (since version 2)
"""

import json
import math
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgebias._columns import plain_value
from edgebias._errors import InputError
from edgebias._graph import Graph, check_graph, components, unchecked_graph
from edgebias._output import replacing
from edgebias.fronts.problem import Rules
from edgebias.fronts.results.guarantee import Guarantee
from edgebias.fronts.trees import Trees

FRONT_FILE = "front.npz"
_VERSION = 2
# The file is written unpacked, so a front of any size keeps this limit. JSON can take fifty times
# its length in memory, so the limit is low.
_MOST_GROWTH = 20_000_000  # bytes that unpacking may add
_DAMAGE = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


class StoredFront(NamedTuple):
    """What a folder holds of a front. What an older folder does not tell is None."""

    graph: Graph
    trees: Trees
    vectors: np.ndarray
    details: Mapping[str, np.ndarray]  # the columns of front.csv that follow the totals
    rules: Rules | None = None
    guarantee: Guarantee | None = None


def write_front_file(folder: Path, stored: StoredFront) -> None:
    """Write front.npz into a folder."""
    graph, trees, rules, guarantee = stored.graph, stored.trees, stored.rules, stored.guarantee
    assert guarantee is not None
    arrays: dict[str, Any] = {
        "ends": graph.ends,
        "weights": graph.weights,
        "vectors": stored.vectors,
        "spans": [trees.edge, trees.start, trees.stop],
        "optimal": guarantee.optimal,
        "closed": guarantee.closed,
    }
    if graph.coordinates is not None:
        arrays["coordinates"] = graph.coordinates
    if rules is not None:
        arrays |= {"required": rules.required, "forbidden": rules.forbidden}
        if rules.degrees is not None:
            arrays["degrees"] = rules.degrees
    about = {
        "format": "edgebias front",
        "format_version": _VERSION,
        "nodes": graph.nodes,
        "labels": None if isinstance(graph.labels, range) else _plain(graph.labels),
        "weight_names": graph.weight_names,
        "maximized": graph.maximized,
        "products": () if rules is None else rules.products,
        "geographic": graph.geographic,
        "crs": graph.crs,
        "exact": bool(guarantee.exact),
        "rounded": guarantee.rounded,
        "attributes": _packed(graph.attributes, arrays),
        "node_attributes": _packed(graph.node_attributes, arrays),
        "details": _packed(stored.details, arrays),
    }
    with replacing(folder / FRONT_FILE) as stream:
        np.savez(stream, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays)


def _packed(columns: Mapping[str, np.ndarray], arrays: dict[str, Any]) -> dict[str, Any]:
    """Return each column's values or, for numbers, the name under which it is put in `arrays`."""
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


def read_front_file(folder: Path) -> StoredFront:
    """Read and check a folder's front.npz, of this version or an older one."""
    path = folder / FRONT_FILE
    try:
        arrays = _read_arrays(path)
        about = json.loads(arrays["about"].tobytes())
        version = about["format_version"]
        if version <= _VERSION:
            return _Contents(about, arrays).front()
    except _DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{path} is damaged: {cause:.300}. Run the command again.") from None
    raise InputError(
        f"{path} has format version {version}, which is newer than this edgebias "
        f"reads ({_VERSION}). Upgrade edgebias."
    )


def _read_arrays(path: Path) -> dict[str, np.ndarray]:
    """Read all arrays, with hardly more memory than the file's own size."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        size, unpacked = path.stat().st_size, sum(member.file_size for member in members)
        if unpacked > size + _MOST_GROWTH:
            raise ValueError(
                f"its {size:,} bytes would unpack to {unpacked:,}, and the limit is "
                f"{_MOST_GROWTH // 10**6} MB more than the file's size"
            )
        return {
            member.filename.removesuffix(".npy"): _read_array(archive, member) for member in members
        }


def _read_array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> np.ndarray:
    # The other methods unpack all that there is, whatever size the member states.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is packed in a way that NumPy does not use")
    with archive.open(member) as stream:
        if np.lib.format.read_magic(stream) != (1, 0):
            raise ValueError(f"{member.filename} is no plain array")
        try:
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        except Exception:  # NumPy parses the header as Python, which fails in many ways
            raise ValueError(f"the header of {member.filename} cannot be read") from None
        if dtype.kind not in "biuf":
            raise ValueError(f"{member.filename} holds no numbers")
        if math.prod(shape) * dtype.itemsize != member.file_size - stream.tell():
            raise ValueError(f"{member.filename} does not have the size that it states")
        stream.seek(0)
        return np.lib.format.read_array(stream, allow_pickle=False)


class _Contents:
    """Takes the parts of a front out of the file's contents, and checks each."""

    def __init__(self, about: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> None:
        self.about, self.arrays = about, arrays

    def front(self) -> StoredFront:
        graph = self._graph()
        vectors = self._array("vectors", "f", None, graph.objectives).astype(float)
        count = len(vectors)
        stored = StoredFront(
            graph, self._trees(graph, count), vectors, self._columns("details", count)
        )
        if self.about["format_version"] >= 2:
            guarantee = Guarantee(
                exact=self.about["exact"] is True,
                optimal=self._array("optimal", "b", count),
                closed=self._array("closed", "b", count),
                rounded=self._weight_names("rounded"),
            )
            stored = stored._replace(rules=self._rules(graph), guarantee=guarantee)
        check_stored(stored, () if stored.rules is None else stored.rules.products)
        return stored

    def _graph(self) -> Graph:
        ends = self._array("ends", "iu", None, 2)
        edges, nodes = len(ends), self.about["nodes"]
        if type(nodes) is not int or not 2 <= nodes <= edges + 1:
            raise ValueError("its number of nodes does not fit its edges")
        if ends.min() < 0 or ends.max() >= nodes or (ends[:, 0] == ends[:, 1]).any():
            raise ValueError("an edge does not join two of its nodes")
        labels = _hashable(self.about["labels"])
        if labels is not None and not (isinstance(labels, tuple) and len(labels) == nodes):
            raise ValueError("it does not have a label for each node")
        hash(labels)  # raises TypeError for what cannot be a label
        coordinates = None
        if "coordinates" in self.arrays:
            coordinates = self._array("coordinates", "f", nodes, 2)
            if not np.isfinite(coordinates).all():
                raise ValueError("its coordinates are not finite")
        geographic = self.about.get("geographic")
        graph = unchecked_graph(
            nodes,
            ends,
            self._array("weights", "f", edges, None),
            labels=labels,
            coordinates=coordinates,
            weight_names=self._weight_names("weight_names"),
            attributes=self._columns("attributes", edges),
            maximized=self._weight_names("maximized"),
            node_attributes=self._columns("node_attributes", nodes),
            geographic=geographic if isinstance(geographic, bool) else None,
            crs=self.about.get("crs"),
        )
        check_graph(graph)
        return graph

    def _trees(self, graph: Graph, count: int) -> Trees:
        edge, start, stop = self._array("spans", "iu", 3, None).astype(np.int64)
        if not ((edge >= 0) & (edge < graph.edges)).all():
            raise ValueError("a tree holds an edge that the graph lacks")
        if not ((start >= 0) & (start < stop) & (stop <= count)).all():
            raise ValueError("an edge belongs to a tree that has no totals")
        return Trees.from_spans(count, edge, start, stop)

    def _rules(self, graph: Graph) -> Rules | None:
        if "required" not in self.arrays:
            return None
        degrees = None
        if "degrees" in self.arrays:
            degrees = self._array("degrees", "i", graph.nodes).astype(np.int32)
        products = self._weight_names("products")
        if not set(products) <= set(graph.maximized):
            raise ValueError("a product is not maximised")
        return Rules(
            required=self._array("required", "b", graph.edges),
            forbidden=self._array("forbidden", "b", graph.edges),
            degrees=degrees,
            products=products,
        )

    def _array(self, name: str, kinds: str, *shape: int | None) -> np.ndarray:
        """Return an array of one of NumPy's `kinds`. None in the shape is any length but 0."""
        array = self.arrays[name]
        fits = array.ndim == len(shape) and all(
            wanted in (None, length) for wanted, length in zip(shape, array.shape)
        )
        if not fits or not array.size or array.dtype.kind not in kinds:
            raise ValueError(f"its array {name} has the wrong shape or type")
        return array

    def _weight_names(self, key: str) -> tuple[str, ...]:
        names = self.about[key]
        are_texts = isinstance(names, list) and all(isinstance(name, str) for name in names)
        if not are_texts or not set(names) <= set(self.about["weight_names"]):
            raise ValueError(f"its entry {key} does not list weights")
        return tuple(names)

    def _columns(self, key: str, length: int) -> dict[str, np.ndarray]:
        columns = {}
        for name, part in self.about[key].items():
            if isinstance(part, str):
                columns[name] = self._array(part, "biuf", length)
            elif isinstance(part, list) and len(part) == length:
                columns[name] = np.fromiter(part, object, length)
            else:
                raise ValueError(f"one of its {key} has the wrong length")
        return columns


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def check_stored(stored: StoredFront, products: Iterable[str]) -> None:
    """Raise ValueError unless the trees fit their graph, their rules and their totals."""
    graph, trees, rules = stored.graph, stored.trees, stored.rules
    held = trees.counts(graph.edges)
    if trees.size < graph.nodes - 1 or components(graph.nodes, graph.ends[trees[0]])[0] > 1:
        raise ValueError("its trees do not join all nodes")
    if rules is not None:
        parts = components(graph.nodes, graph.ends[rules.required])[0]
        fits = trees.size == rules.required.sum() + parts - 1
        if not fits or (held[rules.required] < len(trees)).any() or held[rules.forbidden].any():
            raise ValueError("its trees do not keep its rules")

    terms, totals = graph.weights.copy(), stored.vectors.copy()
    for name in products:
        weight = graph.weight_names.index(name)
        terms[held == 0, weight] = 1
        if (terms[:, weight] <= 0).any() or (totals[:, weight] <= 0).any():
            raise ValueError("a chance is not above 0")
        terms[:, weight], totals[:, weight] = np.log(terms[:, weight]), np.log(totals[:, weight])
    doubt = 1e-9 * (1 + np.abs(terms).max(axis=0))
    sums = trees.sums(terms)
    if sums.shape != totals.shape or not np.isclose(sums, totals, rtol=1e-9, atol=doubt).all():
        raise ValueError("its trees are not those of its totals")
