"""The files of a front's trees, with a table of every edge of every tree or of their changes."""

import shutil
from pathlib import Path

import numpy as np

from edgebias._checks import one_of
from edgebias._errors import RunError, announce, warn
from edgebias._graph import Graph, attribute_columns, edge_columns
from edgebias._output import csv_header, csv_lines, csv_rows, encoded, replacing
from edgebias._runs import progress_bar
from edgebias.fronts.results.front_file import FRONT_FILE, StoredFront, write_front_file
from edgebias.fronts.trees import Trees

TABLES = {"all": "trees.csv", "changes": "changes.csv"}
_MOST_ROWS = 2**28  # of trees.csv, unless it is asked for
_LARGE_BYTES = 100e6  # a larger file gets a note
_FIGURE_BYTES = 20e6  # are kept free on the disk
_ROWS_SAMPLED = 2000
_ROWS_AT_ONCE = 100_000


def checked_form(trees: str | None) -> str | None:
    """Check the value of --trees. None leaves the choice to the size of the front."""
    return None if trees is None else one_of("--trees", trees, (*TABLES, "none"))


def tree_columns(graph: Graph, edges: np.ndarray) -> dict[str, np.ndarray]:
    """Return the table of some edges: u, v, the weights and the other columns."""
    return edge_columns(graph, edges) | attribute_columns(graph, edges)


def write_trees(folder: Path, stored: StoredFront, form: str | None) -> None:
    """Write front.npz, after which nothing can be lost, and then the table of this form."""
    for name in (FRONT_FILE, *TABLES.values()):  # with a time limit, one run can find other trees
        (folder / name).unlink(missing_ok=True)
    if form == "none":
        return
    size = stored.graph.ends.nbytes + stored.graph.weights.nbytes
    if size > _LARGE_BYTES:
        warn(
            f"The graph takes {_size_text(size)} in {FRONT_FILE}. "
            "--trees none leaves that file out."
        )
    write_front_file(folder, stored)
    if form := form or _default_form(stored):
        _write_table(folder, stored.graph, stored.trees, form)


def _default_form(stored: StoredFront) -> str | None:
    """Choose the table of the trees, if any. A stopped search can find far more than expected."""
    graph, trees = stored.graph, stored.trees
    was_stopped = "proven" in stored.details and not (stored.guarantee and stored.guarantee.exact)
    if was_stopped and (size := _table_bytes(graph, trees, "all")) > _LARGE_BYTES:
        announce(
            f"trees.csv would take {_size_text(size)}, so the trees are only in {FRONT_FILE}, "
            "which `pick` and `explore` read. --trees all or changes writes a table of them."
        )
        return None
    if len(trees) * graph.nodes <= _MOST_ROWS:
        return "all"
    huge = _size_text(_table_bytes(graph, trees, "all"))
    announce(f"trees.csv would take {huge}, so the trees go to changes.csv (--trees changes).")
    return "changes"


def _write_table(folder: Path, graph: Graph, trees: Trees, form: str) -> None:
    size, free = _table_bytes(graph, trees, form), shutil.disk_usage(folder).free
    if size + min(size, _FIGURE_BYTES) > free:
        kept, flag = FRONT_FILE, "none"
        if form == "all" and 2 * _table_bytes(graph, trees, "changes") < free:
            _write_changes(folder / TABLES["changes"], graph, trees)
            kept, flag = f"changes.csv and {FRONT_FILE}", "changes"
        raise RunError(
            f"{TABLES[form]} would take {_size_text(size)}, and the disk has {_size_text(free)} "
            f"free. Nothing is lost: the trees are in {kept}, and `edgebias pick {folder}` reads "
            f"them. Next time, make room or use --trees {flag}."
        )
    if size > _LARGE_BYTES:
        advice = "--trees none saves no trees."
        if (shorter := _table_bytes(graph, trees, "changes")) < size:
            advice = f"--trees changes would take {_size_text(shorter)}, and {advice}"
        warn(f"{TABLES[form]} takes {_size_text(size)}. {advice}")
    if form == "all":
        _write_all(folder / TABLES[form], graph, trees)
    else:
        _write_changes(folder / TABLES[form], graph, trees)


def _write_all(path: Path, graph: Graph, trees: Trees) -> None:
    lines = _edge_lines(graph, trees)
    with progress_bar(f"Writing {path.name}", len(trees)) as advance, replacing(path) as stream:
        stream.write(csv_header(["tree", *tree_columns(graph, trees.edge[:0])]))
        for number, tree in enumerate(trees):
            first_cell = f"{number},"
            stream.write(encoded(first_cell + first_cell.join(lines[tree].tolist())))
            advance(1)


def _write_changes(path: Path, graph: Graph, trees: Trees) -> None:
    changes, lines = trees.changes, _edge_lines(graph, trees)
    numbers = np.array([f"{number}," for number in range(len(trees))], object)
    words = np.array(["drop,", "add,"], object)
    count = len(changes.edge)
    with progress_bar(f"Writing {path.name}", count) as advance, replacing(path) as stream:
        stream.write(csv_header(_change_columns(graph, trees, slice(0))))
        for first in range(0, count, _ROWS_AT_ONCE):
            tree, edge, enters = (column[first : first + _ROWS_AT_ONCE] for column in changes)
            parts = np.column_stack([numbers[tree], words[enters.astype(int)], lines[edge]])
            stream.write(encoded("".join(parts.ravel().tolist())))
            advance(_ROWS_AT_ONCE)


def _edge_lines(graph: Graph, trees: Trees) -> np.ndarray:
    """Format each edge that some tree holds, once for all the rows in which it stands."""
    held = np.zeros(graph.edges, bool)
    held[trees.edge] = True
    lines = np.empty(graph.edges, object)
    lines[held] = csv_lines(tree_columns(graph, held))
    return lines


def _change_columns(graph: Graph, trees: Trees, rows: slice) -> dict[str, np.ndarray]:
    changes = trees.changes
    columns = tree_columns(graph, changes.edge[rows])
    heading = "change"
    while heading in columns:
        heading = f"tree_{heading}"
    change = np.where(changes.enters[rows], "add", "drop")
    return {"tree": changes.tree[rows], heading: change, **columns}


def _table_bytes(graph: Graph, trees: Trees, form: str) -> float:
    """Estimate the size of a table from an even sample of its rows."""
    if form == "all":
        rows = len(trees) * trees.size
        sample = np.linspace(0, rows - 1, min(rows, _ROWS_SAMPLED))
        edges = np.searchsorted(trees.counts(graph.edges).cumsum(), sample, "right")
        table = {"tree": (sample // trees.size).astype(int), **tree_columns(graph, edges)}
    else:
        rows = len(trees.changes.edge)
        table = _change_columns(graph, trees, slice(None, None, rows // _ROWS_SAMPLED + 1))
    bytes_in_a_row = sum(map(len, csv_rows(table))) / len(table["tree"])
    return len(csv_header(table)) + rows * bytes_in_a_row


def _size_text(size: float) -> str:
    if size >= 1e9:
        amount, unit = size / 1e9, "GB"
    elif size >= 1e6:
        amount, unit = size / 1e6, "MB"
    else:
        amount, unit = size / 1e3, "kB"
    return f"{amount:.1f} {unit}" if amount < 10 else f"{amount:,.0f} {unit}"
