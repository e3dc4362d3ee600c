"""A front from its CSV tables, for a folder without front.npz, such as those of version 0.1."""

import csv
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgebias._errors import InputError, warn
from edgebias._formats import load_graph
from edgebias._graph import Graph, check_graph, fingerprint, unchecked_graph
from edgebias._output import unshielded
from edgebias._runs import Run, progress_bar
from edgebias.fronts.results import TABLES, StoredFront, check_stored
from edgebias.fronts.trees import Trees

EdgeRow = tuple[str | float, ...]  # the two labels as text, then the weights


class _Totals(NamedTuple):
    """The contents of front.csv."""

    weight_names: list[str]
    vectors: np.ndarray
    details: dict[str, np.ndarray]


def read_tables(path: Path, run: Run) -> tuple[StoredFront, bool]:
    """Read a front from trees.csv or changes.csv. Also return whether its graph is whole."""
    with _rows(path) as rows:
        header = next(rows)
        first = header.index("u")
    with _rows(path.with_name("front.csv")) as rows:
        totals = _read_totals(rows, header[first + 2 :])
    with _rows(path) as rows:
        next(rows)
        edge_cells = slice(first, first + 2 + len(totals.weight_names))
        trees, used = _read_trees(rows, edge_cells, len(totals.vectors), path.name)
        graph, is_whole = _graph_of(path.parent, run, totals.weight_names, used)
        number: dict[EdgeRow, int] = {}
        for edge, row in enumerate(_edge_rows(graph)):
            number.setdefault(row, edge)
        trees = trees.renumbered(np.array([number[row] for row in used]))
        stored = StoredFront(graph, trees, totals.vectors, totals.details)
        check_stored(stored, run.settings.get("product") or ())
    return stored, is_whole


@contextmanager
def _rows(path: Path) -> Iterator[Iterator[list[str]]]:
    """Open a table, and blame it for whatever goes wrong while it is open."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            yield csv.reader(stream)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, LookupError, TypeError, StopIteration, csv.Error) as error:
        raise InputError(f"{path} is damaged: {error}. Run the command again.") from None


def _read_totals(rows: Iterator[list[str]], edge_headings: list[str]) -> _Totals:
    """Read front.csv. The weights are the columns that it shares with the table of the trees."""
    columns = {name: cells for name, *cells in zip(*rows, strict=True)}
    del columns["tree"]
    names = [name for name, heading in zip(columns, edge_headings) if name == heading]
    vectors = np.array([columns.pop(name) for name in names], float).T
    return _Totals(names, vectors, {name: _detail(cells) for name, cells in columns.items()})


def _detail(cells: Sequence[str]) -> np.ndarray:
    if set(cells) <= {"true", "false"}:
        return np.array(cells) == "true"
    return np.array([cell or "nan" for cell in cells], float)


def _read_trees(
    rows: Iterator[list[str]], edge_cells: slice, count: int, table: str
) -> tuple[Trees, list[EdgeRow]]:
    """Return the trees, and the edges that they use, by whose places they are given."""
    number: dict[tuple[str, ...], int] = {}

    def numbered(row: list[str]) -> int:
        return number.setdefault(tuple(row[edge_cells]), len(number))

    def each_tree() -> Iterator[np.ndarray]:
        for _, group in groupby(rows, itemgetter(0)):
            yield np.fromiter(map(numbered, group), np.int32)
            advance(1)

    with progress_bar("Reading the trees", count) as advance:
        if table == TABLES["all"]:
            trees = Trees.from_rows(each_tree())
        else:
            changes = [(int(row[0]), numbered(row)) for row in rows]
            if not all(0 <= tree < count for tree, _ in changes):
                raise ValueError("it has a tree that front.csv lacks")
            trees = Trees.from_changes(count, *np.array(changes).reshape(-1, 2).T)
    return trees, list(map(_edge_row, number))


def _edge_row(cells: Sequence[str]) -> EdgeRow:
    return (*map(unshielded, cells[:2]), *map(float, cells[2:]))


def _edge_rows(graph: Graph) -> Iterator[EdgeRow]:
    labels = list(map(str, graph.labels))
    for (u, v), weights in zip(graph.ends.tolist(), graph.weights.tolist()):
        yield labels[u], labels[v], *weights


def _graph_of(folder: Path, run: Run, names: list[str], used: list[EdgeRow]) -> tuple[Graph, bool]:
    """Return as much of the run's graph as can be found, and whether that is every edge."""
    if (graph := _original(folder, run)) is not None:
        return graph, True
    if (folder / "edges.csv").exists():
        with _rows(folder / "edges.csv") as rows:
            next(rows)
            return _rebuilt(run, names, [_edge_row(row[: 2 + len(names)]) for row in rows]), True
    warn(
        f"{folder} has no copy of its graph, and the graph's file was not found. The graph "
        "here has only the edges that some tree holds, numbered anew, and no coordinates."
    )
    return _rebuilt(run, names, used), False


def _original(folder: Path, run: Run) -> Graph | None:
    """Read the run's own graph, with its coordinates, if its file is unchanged and in place."""
    for start in (Path(), *folder.absolute().parents[:2]):
        paths = [start / file for file in run.files]
        if paths and all(path.is_file() for path in paths):
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                graph = load_graph(paths, run.settings.get("read_options"))
                if fingerprint(graph) == run.settings.get("graph"):
                    return graph
    return None


def _rebuilt(run: Run, names: list[str], edges: list[EdgeRow]) -> Graph:
    texts = list(dict.fromkeys(str(label) for edge in edges for label in edge[:2]))
    labels: Sequence[int | str] = texts
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) for text in texts):
        labels = sorted(map(int, texts))
    node = {str(label): i for i, label in enumerate(labels)}
    if labels == list(range(len(labels))):
        labels = range(len(labels))
    graph = unchecked_graph(
        len(labels),
        np.array([[node[str(label)] for label in edge[:2]] for edge in edges]),
        np.array([edge[2:] for edge in edges]),
        labels=labels,
        weight_names=list(map(unshielded, names)),
        maximized=run.settings.get("maximize") or (),
    )
    try:
        check_graph(graph)
    except InputError:
        raise ValueError("its edges form no connected graph with finite weights") from None
    return graph
