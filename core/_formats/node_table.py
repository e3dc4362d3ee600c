"""Tables of nodes: beside a graph's edges to name and place its nodes, or alone as sites."""

import os
import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._checks import listed
from edgebias._columns import position_of
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.names import is_id_name, is_node_name, is_unnamed, node_pairs, plain
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files import geojson, parquet
from edgebias._formats.files.registry import GEOJSON_EXTENSIONS, extension_of
from edgebias._formats.objects.frames import as_pandas
from edgebias._formats.objects.kinds import class_name, is_frame, is_polars
from edgebias._formats.options import ReadOptions
from edgebias._formats.places.names import axes, end_axes, named_geographic
from edgebias._formats.places.sites import NodeRows, as_sites
from edgebias._formats.tables.sheet import read_sheet
from edgebias._formats.tables.small_table import SmallTable, read_small_table
from edgebias._formats.text.decoding import read_bytes, to_utf8
from edgebias._formats.text.numbers import is_number
from edgebias._formats.text.rows import Row, cell, split_rows, usual_width

_MOST_TITLES = 5


def with_node_table(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Give the nodes the names, places and other columns of `options.node_table`."""
    # The other options describe the file of the edges.
    own = ReadOptions(
        encoding=options.encoding, coordinates=options.coordinates, globe=options.globe
    )
    rows = _read_rows(options.node_table, own, stands_alone=False)
    labels = [_spelling(str(label)) for label in listing.labels]
    places = rows.place_columns(own)
    key = _key_column(rows, places, labels)
    rows = _in_order_of(labels, rows, key).placed(own)
    key -= sum(column < key for column in places)

    title = rows.name_column(without=[key])
    columns = rows.attributes(without=[key])
    if rows.points is None:
        _note_missing_places(rows, columns, title)
    else:
        listing = replace(
            listing, coordinates=rows.points.coordinates, geographic=rows.points.geographic
        )
    listing = replace(listing, node_attributes={**listing.node_attributes, **columns})
    if title is None or plain(rows.names[key]) == "name":
        return listing
    others = {
        name: part for name, part in listing.node_attributes.items() if name != rows.names[title]
    }
    named = replace(listing, node_attributes=others).labelled(
        rows.texts(title), old=rows.names[key] or "id"
    )
    if named is None and any(rows.texts(title)):
        warn(
            f"{rows.source}: some of {excerpt(rows.names[title])} are empty or alike, so the nodes "
            "keep their labels."
        )
    return named or listing


def read_sites(table: Any, options: ReadOptions) -> EdgeList:
    """Read a table, a DataFrame or GeoJSON points as nodes that have places and no edges yet."""
    rows = _read_rows(table, options, stands_alone=True)
    places = rows.place_columns(options)
    if rows.points is None and not places:
        if end_axes(rows.names) or node_pairs(rows.names):
            raise InputError(
                f"{rows.source} lists links already. Leave out --connect, or give the table of "
                "sites."
            )
        names = ", ".join(map(excerpt, rows.names[:20]))
        raise InputError(
            f"{rows.source}: found no coordinates among {names}. "
            "Name their two columns with --coordinates X,Y, the longitude first."
        )
    headings = [rows.names[i] for i in places]
    if len(headings) == 2 and options.globe is None and named_geographic(*headings):
        options = replace(options, globe=True)  # so that impossible degrees are refused
    sites = as_sites(rows.placed(options))
    if len(sites.labels) < 2:
        raise InputError(f"{rows.source} has only one site. A link needs two.")
    return sites


def _read_rows(table: Any, options: ReadOptions, stands_alone: bool) -> NodeRows:
    """Read the cells of any kind of table of nodes."""
    if is_frame(table) or is_polars(table):
        return _frame_rows("The DataFrame" if stands_alone else "The node table", as_pandas(table))
    if not isinstance(table, str | os.PathLike):
        raise InputError(
            f"Cannot read nodes from an object of the class {class_name(table)}. Give a path or a "
            "DataFrame."
        )
    path, source = Path(table), str(table)
    if not path.exists():
        raise InputError(f"Cannot read {path}: there is no such file or folder.")
    raw, extension = read_bytes(path), extension_of(path)
    if options.format is not None:
        extension = f".{options.format}"
    if extension == ".parquet":
        return _frame_rows(source, parquet.read_frame(source, raw))
    if extension == ".xlsx":
        sheet = read_sheet(
            source,
            raw,
            options.sheet,
            lambda cells: _names_places(cells, options),
            note=stands_alone,  # a node table often shares its workbook with the edges
        )
        small = _with_header(source, sheet.content, replace(options, delimiter=","))
        rows = _node_rows(small)
        used = {*rows.place_columns(options), rows.name_column() or 0}
        sheet.check(small.rows[0].line, used)
        return rows
    content = to_utf8(path, raw, options.encoding)
    if extension in GEOJSON_EXTENSIONS:
        return geojson.read_points(source, content, options)
    if extension == ".co":  # DIMACS: the nodes' lines start with v
        content = re.sub(rb"(?m)^(?:v\s|[cp].*)", b"", content)
    if extension == ".tntp":
        content = re.sub(rb"[;~]", b"", content).replace(b"\t", b" ")
    return _node_rows(_with_header(source, content, options))


def _frame_rows(source: str, frame: Any) -> NodeRows:
    """Take a DataFrame's columns, and first its index, which may hold the labels."""
    if frame.empty:
        raise InputError(f"{source} has no rows.")
    named_columns = [(frame.index.name or "", frame.index.to_flat_index()), *frame.items()]
    columns = [
        [None if is_missing else value for value, is_missing in zip(part.tolist(), part.isna())]
        for _, part in named_columns
    ]
    names = [str(name) for name, _ in named_columns]
    return NodeRows(source, names, columns, lambda row: f"row {excerpt(frame.index[row])}")


def _node_rows(table: SmallTable) -> NodeRows:
    columns = [table.texts(i) for i in range(len(table.names))]
    return NodeRows(table.source, table.names, columns, lambda row: f"line {table.rows[row].line}")


def _names_places(cells: list[str], options: ReadOptions) -> bool:
    """Tell whether a row names the columns of the coordinates."""
    if options.coordinates is None:
        return axes(cells) is not None and not any(map(is_number, cells[:1]))
    wanted = listed("--coordinates", options.coordinates)
    return all(position_of(name, cells) is not None and not is_number(str(name)) for name in wanted)


def _with_header(source: str, content: bytes, options: ReadOptions) -> SmallTable:
    """Split text into a header and rows. Without a header, the columns get the usual names."""

    def is_header(cells: list[str]) -> bool:
        return options.header is not False and _names_places(cells, options)

    table = read_small_table(source, content, is_header, options.delimiter)
    if not table.names and table.rows:
        table = _with_other_header(table, options)
    if not table.rows:
        raise InputError(f"{source} lists no nodes.")
    table = _with_marked_rows(table, content, options.comments)
    width = len(table.names)
    is_all_named = width >= usual_width(table.rows)
    for row in table.rows:
        # An unquoted delimiter in a name would move the row's latitude under the longitude.
        if is_all_named and is_number(cell(row, width)):
            raise InputError(
                f"{source}, line {row.line}: {len(row.cells)} values where the table has {width} "
                "columns. Quote a value that holds the delimiter, or name every column."
            )
    return table


def _with_other_header(table: SmallTable, options: ReadOptions) -> SmallTable:
    """Find the header of a table that names no coordinates."""
    stated, width = options.header, usual_width(table.rows)
    top = table.rows[:-1][:_MOST_TITLES] if stated is not False else []
    for i, row in enumerate(top):
        is_wide = len(row.cells) >= max(width - 1, 2)
        names_nodes = any(text and (is_id_name(text) or is_node_name(text)) for text in row.cells)
        if is_wide and names_nodes and not any(map(is_number, row.cells)):
            unheaded = [""] if len(row.cells) < width else []  # R's row names
            return replace(table, names=unheaded + row.cells, rows=table.rows[i + 1 :])
    start = next(i for i, row in enumerate(table.rows) if len(row.cells) >= width)
    first, *others = table.rows[start:]
    is_worded = not any(map(is_number, first.cells))
    if stated is None and is_worded and others:
        stated = width > 2 or is_number(cell(others[0], 1)) or "(" in cell(others[0], width - 1)
    if stated:
        return replace(table, names=first.cells, rows=others)
    if options.coordinates is not None:  # by their positions
        names = ["id", *(f"column {i + 1}" for i in range(1, width))]
        return replace(table, names=names, rows=[first, *others])
    return replace(table, names=_usual_names(table.source, first, width), rows=[first, *others])


def _usual_names(source: str, first: Row, width: int) -> list[str]:
    """Name the columns of a table without a header."""
    has_name = not is_number(cell(first, 1))
    if width == 2:
        return ["id", "name"] if has_name else ["x", "y"]
    if width == 3:
        return ["id", "x", "y"]
    if width == 4 and has_name:
        return ["id", "name", "x", "y"]
    raise InputError(
        f"{source}: a table of nodes needs a header, such as id,name,x,y or id,lon,lat."
    )


def _with_marked_rows(table: SmallTable, content: bytes, comments: bool | None) -> SmallTable:
    """Do not lose a site such as "#2 pump" as a comment, unless --comments says so."""
    if comments or not re.search(rb"(?m)^[ \t]*+[#%/]", content):
        return table
    numeric = [i for i, text in enumerate(table.rows[0].cells) if i and is_number(text)]
    marked = [
        row
        for row in split_rows(table.source, content, table.delimiter)
        if row.remark and numeric and all(is_number(cell(row, i)) for i in numeric)
    ]
    if comments is False:
        return replace(table, rows=sorted([*table.rows, *marked]))
    if marked:
        warn(
            f"{table.source}, line {marked[0].line}: {excerpt(marked[0].cells[0])} starts a "
            "comment, so its row was left out. If it is a node, put it in quotes."
        )
    return table


def _note_missing_places(rows: NodeRows, columns: dict[str, np.ndarray], title: int | None) -> None:
    """Point out a table that gives the nodes nothing, or whose coordinates may have been missed."""
    fractions = [column for column in columns.values() if column.dtype.kind == "f"]
    if title is None and (not columns or len(fractions) >= 2):
        warn(
            f"{rows.source}: found neither names nor coordinates. Call the column of names 'name', "
            "and name those of the coordinates with --coordinates X,Y."
        )


def _spelling(label: str) -> str:
    """Spell a label one way. Only one table may have 101.0 for 101, or a separate accent."""
    label = unicodedata.normalize("NFC", label)
    return re.sub(r"^(\d+)\.0+$", r"\1", label) if "." in label else label


def _key_column(rows: NodeRows, places: tuple[int, ...], labels: list[str]) -> int:
    """Find the column that holds the graph's labels: among equals, one named like an id."""
    wanted = set(labels)
    columns = [i for i in range(len(rows.names)) if i not in places]
    if not columns:
        raise InputError(
            f"{rows.source}: a node table needs a column with the labels of the graph's nodes."
        )

    def fit(column: int) -> tuple[int, bool, bool]:
        name = rows.names[column]
        known = len(wanted.intersection(map(_spelling, rows.texts(column))))
        is_named = not is_unnamed(name)
        return known, is_named and (is_id_name(name) or is_node_name(name)), is_named

    return max(columns, key=fit)


def _in_order_of(labels: list[str], rows: NodeRows, key: int) -> NodeRows:
    """Keep the row of each label."""
    keys = rows.texts(key)
    named = [part for name, part in zip(rows.names, rows.columns) if not is_unnamed(name)]
    if rows.points is not None:
        named.append(rows.points.coordinates.tolist())
    row_of: dict[str, int] = {}
    for row, text in enumerate(keys):
        twin = row_of.setdefault(_spelling(text), row)
        if twin != row and any(column[twin] != column[row] for column in named):
            raise InputError(
                f"{rows.source}, {rows.locate(row)}: the node {excerpt(text)} is also in "
                f"{rows.locate(twin)}. Keep one row."
            )
    if missing := [label for label in labels if label not in row_of]:
        raise InputError(
            f"{rows.source} lacks {len(missing):,} of the graph's {len(labels):,} nodes, the first "
            f"being {excerpt(missing[0])}. Give every node a row, with its label as the graph "
            "spells it."
        )
    if unused := row_of.keys() - labels:
        row = min(row_of[label] for label in unused)
        warn(
            f"{rows.source}, {rows.locate(row)}: {len(unused):,} node(s) have no edge and are in "
            f"no tree, the first being {excerpt(keys[row])}."
        )
    return rows.take([row_of[label] for label in labels])
