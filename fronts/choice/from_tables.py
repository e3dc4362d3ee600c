"""A front from its CSV tables, for a folder without front.npz, such as those of version 0.1."""

import csv
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from edgebias._errors import InputError, warn
from edgebias._formats import load_graph
from edgebias._graph import Graph, fingerprint, unchecked_graph
from edgebias._output import unshielded
from edgebias._runs import Run, progress_bar
from edgebias.fronts.results import Saved
from edgebias.fronts.trees import Trees

Edge = tuple[str | float, ...]  # the two labels as text, then the weights


def read_tables(path: Path, run: Run) -> Saved:
    """`path` is trees.csv or changes.csv."""
    with _rows(path) as rows:
        header = next(rows)
        first = header.index("u")
    with _rows(path.with_name("front.csv")) as rows:
        columns = {name: cells for name, *cells in zip(*rows, strict=True)}
        names = [a for a, b in zip(list(columns)[1:], header[first + 2 :]) if a == b]
        count = len(columns.pop("tree"))
        vectors = np.array([columns.pop(name) for name in names], float).T
        details = {name: _detail(cells) for name, cells in columns.items()}
    with _rows(path) as rows:
        next(rows)
        trees, used = _read_trees(rows, slice(first, first + 2 + len(names)), count)
        graph = _original(path.parent, run) or _rebuilt(path.parent, run, names, used)
        number = {edge: i for i, edge in reversed(list(enumerate(_edges_of(graph))))}
        trees = trees.renumbered(np.array([number[edge] for edge in used]))
        whole = (len(trees), trees.size) == (count, graph.nodes - 1)
        doubt = 1e-9 * np.abs(graph.weights).max(axis=0)
        if not whole or not np.isclose(trees.sums(graph.weights), vectors, 1e-9, doubt).all():
            raise ValueError("its trees are not those of front.csv")
    return Saved(graph, trees, vectors, details)


@contextmanager
def _rows(path: Path) -> Iterator[Iterator[list[str]]]:
    try:
        with path.open(encoding="utf-8", newline="") as stream:
            yield csv.reader(stream)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, LookupError, StopIteration, csv.Error) as error:
        raise InputError(f"{path} is damaged: {error}. Run the command again.") from None


def _detail(cells: Sequence[str]) -> np.ndarray:
    if set(cells) <= {"true", "false"}:
        return np.array(cells) == "true"
    return np.array([cell or "nan" for cell in cells], float)


def _read_trees(rows: Iterator[list[str]], cells: slice, count: int) -> tuple[Trees, list[Edge]]:
    """The trees, in terms of the list of the edges that they use."""
    number: dict[tuple[str, ...], int] = {}

    def numbered(row: list[str]) -> int:
        return number.setdefault(tuple(row[cells]), len(number))

    def each_tree() -> Iterator[np.ndarray]:
        for _, group in groupby(rows, itemgetter(0)):
            yield np.fromiter(map(numbered, group), np.int32)
            advance(1)

    with progress_bar("Reading the trees", count) as advance:
        if cells.start == 1:
            trees = Trees.from_rows(each_tree())
        else:
            changes = np.array([(int(row[0]), numbered(row)) for row in rows]).reshape(-1, 2)
            trees = Trees.from_changes(changes[:, 0].max() + 1, *changes.T)
    return trees, list(map(_edge, number))


def _edge(cells: Sequence[str]) -> Edge:
    return (*map(unshielded, cells[:2]), *map(float, cells[2:]))


def _edges_of(graph: Graph) -> Iterator[Edge]:
    labels = list(map(str, graph.labels))
    for (u, v), weights in zip(graph.ends.tolist(), graph.weights.tolist()):
        yield labels[u], labels[v], *weights


def _original(folder: Path, run: Run) -> Graph | None:
    """The run's own graph, which has the coordinates too, if its file is unchanged and in place."""
    for start in (Path(), *folder.absolute().parents[:2]):
        paths = [start / file for file in run.files]
        if paths and all(path.is_file() for path in paths):
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                graph = load_graph(paths, run.settings.get("read_options"))
                if fingerprint(graph) == run.settings.get("graph"):
                    return graph
    return None


def _rebuilt(folder: Path, run: Run, names: list[str], edges: list[Edge]) -> Graph:
    if (folder / "edges.csv").exists():
        with _rows(folder / "edges.csv") as rows:
            edges = [_edge(row[: 2 + len(names)]) for row in list(rows)[1:]]
    else:
        warn(
            f"{folder} has no copy of its graph, and the graph's file was not found. The graph "
            "here has only the edges that some tree holds, numbered anew, and no coordinates."
        )
    texts = list(dict.fromkeys(str(label) for edge in edges for label in edge[:2]))
    labels: Sequence[int | str] = texts
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) for text in texts):
        labels = sorted(map(int, texts))
    node = {str(label): i for i, label in enumerate(labels)}
    ends = np.array([[node[str(label)] for label in edge[:2]] for edge in edges])
    weights, names = np.array([edge[2:] for edge in edges]), list(map(unshielded, names))
    if labels == list(range(len(labels))):
        labels = range(len(labels))
    maximized = run.settings.get("maximize") or ()
    return unchecked_graph(len(labels), ends, weights, labels, None, names, maximized=maximized)
