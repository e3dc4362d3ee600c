"""The files of a front's trees, with a table of every edge of every tree or of their changes."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from edgebias._checks import one_of
from edgebias._errors import RunError, announce, warn
from edgebias._graph import Graph, attribute_columns, edge_columns
from edgebias._output import csv_header, csv_rows, replacing, write_grouped_csv
from edgebias._runs import progress_bar
from edgebias.fronts.results.front_file import ARCHIVE, Saved, write_archive
from edgebias.fronts.trees import Trees

TABLES = {"all": "trees.csv", "changes": "changes.csv"}
_MOST_ROWS = 2**28  # of trees.csv, unless it is asked for
_LARGE = 100e6  # bytes
_SPARE = 20e6  # bytes for the figures
_ROWS_SAMPLED, _ROWS_AT_ONCE = 2000, 100_000


def checked_form(trees: str | None) -> str | None:
    """The value of --trees. None leaves the choice to the size of the front."""
    return None if trees is None else one_of("--trees", trees, (*TABLES, "none"))


def tree_columns(graph: Graph, edges: np.ndarray) -> dict[str, np.ndarray]:
    return edge_columns(graph, edges) | attribute_columns(graph, edges)


def write_trees(folder: Path, saved: Saved, form: str | None) -> None:
    """Write front.npz, after which nothing can be lost, and then the table of this form."""
    for name in (ARCHIVE, *TABLES.values()):  # with a time limit, one run can find other trees
        (folder / name).unlink(missing_ok=True)
    if form == "none":
        return
    if (size := saved.graph.ends.nbytes + saved.graph.weights.nbytes) > _LARGE:
        warn(f"The graph takes {_size_text(size)} in {ARCHIVE}. --trees none leaves that file out.")
    write_archive(folder, saved)
    _write_table(folder, saved.graph, saved.trees, form)


def _write_table(folder: Path, graph: Graph, trees: Trees, form: str | None) -> None:
    if form is None and len(trees) * graph.nodes > _MOST_ROWS:
        huge = _size_text(_size(graph, trees, "all"))
        announce(f"trees.csv would take {huge}, so the trees go to changes.csv (--trees changes).")
        form = "changes"
    form = form or "all"
    size, free = _size(graph, trees, form), shutil.disk_usage(folder).free
    if size + min(size, _SPARE) > free:
        raise _refusal(folder, graph, trees, form, free)
    if size > _LARGE:
        changes = _size(graph, trees, "changes")
        shorter = f"--trees changes would take {_size_text(changes)}, and " * (changes < size)
        warn(f"{TABLES[form]} takes {_size_text(size)}. {shorter}--trees none saves no trees.")
    (_write_all if form == "all" else _write_changes)(folder / TABLES[form], graph, trees)


def _refusal(folder: Path, graph: Graph, trees: Trees, form: str, free: int) -> RunError:
    size, kept, flag = _size(graph, trees, form), "front.npz", "none"
    if form == "all" and 2 * _size(graph, trees, "changes") < free:
        _write_changes(folder / TABLES["changes"], graph, trees)
        kept, flag = "changes.csv and front.npz", "changes"
    return RunError(
        f"{TABLES[form]} would take {_size_text(size)}, and the disk has {_size_text(free)} free. "
        f"Nothing is lost: the trees are in {kept}, and `edgebias pick {folder}` reads them. "
        f"Next time, make room or use --trees {flag}."
    )


def _write_all(path: Path, graph: Graph, trees: Trees) -> None:
    # Trees share most of their edges, so each edge is formatted once.
    used = trees.counts(graph.edges) > 0
    row = used.cumsum(dtype=np.int32) - 1

    def groups() -> Iterator[np.ndarray]:
        for tree in trees:
            yield row[tree]
            advance(1)

    with progress_bar(f"Writing {path.name}", len(trees)) as advance:
        write_grouped_csv(path, "tree", tree_columns(graph, used), groups())


def _write_changes(path: Path, graph: Graph, trees: Trees) -> None:
    count = len(trees.changes.edge)
    with progress_bar(f"Writing {path.name}", count) as advance, replacing(path) as stream:
        stream.write(csv_header(_change_columns(graph, trees, slice(0))))
        for first in range(0, count, _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            stream.writelines(csv_rows(_change_columns(graph, trees, rows)))
            advance(_ROWS_AT_ONCE)


def _change_columns(graph: Graph, trees: Trees, rows: slice) -> dict[str, np.ndarray]:
    tree, edge, enters = (part[rows] for part in trees.changes)
    columns, change = tree_columns(graph, edge), "change"
    while change in columns:
        change = f"tree_{change}"
    return {"tree": tree, change: np.where(enters, "add", "drop"), **columns}


def _size(graph: Graph, trees: Trees, form: str) -> float:
    """The bytes of a table, from an even sample of its rows."""
    if form == "all":
        rows = len(trees) * trees.size
        sample = np.linspace(0, rows - 1, min(rows, _ROWS_SAMPLED))
        edges = np.searchsorted(trees.counts(graph.edges).cumsum(), sample, "right")
        table = {"tree": (sample // trees.size).astype(int), **tree_columns(graph, edges)}
    else:
        rows = len(trees.changes.edge)
        table = _change_columns(graph, trees, slice(None, None, rows // _ROWS_SAMPLED + 1))
    return len(csv_header(table)) + rows * sum(map(len, csv_rows(table))) / len(table["tree"])


def _size_text(size: float) -> str:
    unit, name = (1e9, "GB") if size >= 1e9 else (1e6, "MB") if size >= 1e6 else (1e3, "kB")
    return f"{size / unit:,.{int(size < 10 * unit)}f} {name}"
