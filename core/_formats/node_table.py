"""A second table that gives the nodes their names and coordinates."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.names import axes, is_id_name, is_node_name, is_unnamed, plain
from edgebias._formats.columns.values import attribute_values
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.files.registry import extension_of
from edgebias._formats.files.workbook import sheet_as_csv
from edgebias._formats.objects.kinds import is_frame
from edgebias._formats.objects.networks import renamed
from edgebias._formats.text.decoding import read_bytes, to_utf8
from edgebias._formats.text.numbers import decimal_evidence, is_number, parse_number
from edgebias._formats.text.rows import Row, cell, cells_of, split_rows, usual_width

_MOST_TITLES = 5
_UNNAMED = {2: ["id", "name"], 3: ["id", "x", "y"], 4: ["id", "name", "x", "y"]}


def with_node_table(listing: EdgeList, table: Any, encoding: str | None) -> EdgeList:
    source, content = _content(table, encoding)
    names, rows = _header_and_rows(source, content)
    labels = [_spelling(str(label)) for label in listing.labels]
    key = _key_column(source, names, rows, labels)
    rows = _in_order_of(labels, source, rows, key)
    places = axes(names)
    columns = {
        name: [cell(row, i) for row in rows]
        for i, name in enumerate(names)
        if i != key and i not in (places or ()) and not is_unnamed(name)
    }
    title = _name_column(columns)
    if places is None and title is None:
        warn(
            f"{source}: found neither names nor coordinates. Call their columns name, and x and y "
            "or lon and lat."
        )
    listing = replace(
        listing,
        coordinates=_coordinates(source, names, rows, places) if places else listing.coordinates,
        node_attributes={
            **listing.node_attributes,
            **{name: attribute_values(name, texts) for name, texts in columns.items()},
        },
    )
    if title is None or plain(names[key]) == "name":
        return listing
    named = renamed(listing, title, old=names[key] or "id")
    if named is listing and any(columns[title]):
        warn(
            f"{source}: some of {excerpt(title)} are empty or alike, so the nodes keep their "
            "labels."
        )
    return named


def _name_column(columns: dict[str, list[str]]) -> str | None:
    """A column called name, label or Bus Name, or else one of text called town or site."""
    texts = [name for name, cells in columns.items() if not all(map(is_number, cells))]
    called = [name for name in columns if plain(name) in ("name", "label")]
    places = sorted(filter(is_node_name, texts), key=lambda name: not plain(name).endswith("name"))
    return next(iter(called + places), None)


def _content(table: Any, encoding: str | None) -> tuple[str, bytes]:
    if is_frame(table):
        return "The node table", table.to_csv().encode()
    path = Path(table)
    if not path.exists():
        raise InputError(f"Cannot read {path}: there is no such file or folder.")
    if extension_of(path) == ".xlsx":
        return str(path), sheet_as_csv(str(path), read_bytes(path), None, axes, note=False)[0]
    content = to_utf8(path, read_bytes(path), encoding)
    if extension_of(path) == ".co":  # DIMACS: the nodes' lines start with v
        content = re.sub(rb"(?m)^(?:v\s|[cp].*)", b"", content)
    if extension_of(path) == ".tntp":
        content = re.sub(rb"[;~]", b"", content).replace(b"\t", b" ")
    return str(path), content


def _delimiter(content: bytes) -> str:
    """The sign that most of the first lines hold. A node table need not have any number."""
    lines = [line for line in content[:20_000].splitlines()[:50] if line]
    signs = (sign for sign in "\t;|," if 2 * sum(sign.encode() in x for x in lines) > len(lines))
    return next(signs, " ")


def _header_and_rows(source: str, content: bytes) -> tuple[list[str], list[Row]]:
    rows = [row for row in split_rows(source, content, _delimiter(content)) if not row.remark]
    width = usual_width(rows)
    for i, row in enumerate(rows[:-1][:_MOST_TITLES]):
        names = [text for text in row.cells if is_id_name(text) or is_node_name(text)]
        is_wide = len(row.cells) >= max(width - 1, 2)
        if is_wide and (axes(row.cells) or any(names)) and not any(map(is_number, row.cells)):
            unheaded = [""] * (len(row.cells) < width)  # R's row names
            return unheaded + row.cells, rows[i + 1 :]
    rows = rows[next((i for i, row in enumerate(rows) if len(row.cells) >= width), 0) :]
    if width > 2 and len(rows) > 1 and not any(map(is_number, rows[0].cells)):
        return rows[0].cells, rows[1:]
    if width not in _UNNAMED or (width == 4 and is_number(cell(rows[0], 1))):
        raise InputError(
            f"{source}: a node table needs a header, such as id,name,x,y or id,lon,lat."
        )
    return _UNNAMED[width], rows


def _spelling(label: str) -> str:
    """Only one of the tables may have 101.0 for 101, or an accent as a sign of its own."""
    label = unicodedata.normalize("NFC", label)
    return re.sub(r"^(\d+)\.0+$", r"\1", label) if "." in label else label


def _key_column(source: str, names: list[str], rows: list[Row], labels: list[str]) -> int:
    """The column that holds the graph's labels. Among equals, one that is named like an id."""
    wanted = set(labels)
    columns = [i for i in range(len(names)) if i not in (axes(names) or ())]
    if not columns:
        raise InputError(
            f"{source}: a node table needs a column with the labels of the graph's nodes."
        )

    def fit(i: int) -> tuple[int, bool, bool]:
        known = len(wanted & {_spelling(cell(row, i)) for row in rows})
        is_id = not is_unnamed(names[i]) and (is_id_name(names[i]) or is_node_name(names[i]))
        return known, is_id, not is_unnamed(names[i])

    return max(columns, key=fit)


def _in_order_of(labels: list[str], source: str, rows: list[Row], key: int) -> list[Row]:
    by_label: dict[str, Row] = {}
    for row in rows:
        twin = by_label.setdefault(_spelling(cell(row, key)), row)
        if twin.cells != row.cells:
            raise InputError(
                f"{source}, line {row.line}: the node {excerpt(cell(row, key))} is also in line "
                f"{twin.line}. Keep one row."
            )
    if missing := [label for label in labels if label not in by_label]:
        raise InputError(
            f"{source} lacks {len(missing):,} of the graph's {len(labels):,} nodes, the first "
            f"being {excerpt(missing[0])}. Give every node a row, with its label as the graph "
            "spells it."
        )
    if unused := by_label.keys() - labels:
        row = next(row for label, row in by_label.items() if label in unused)
        warn(
            f"{source}, line {row.line}: {len(unused):,} node(s) have no edge and are in no tree, "
            f"the first being {excerpt(cell(row, key))}."
        )
    return [by_label[label] for label in labels]


def _coordinates(
    source: str, names: list[str], rows: list[Row], places: tuple[int, int]
) -> np.ndarray:
    proven, doubtful = decimal_evidence(cells_of(rows, places))
    decimal = proven or ("," if doubtful and "," in doubtful[1] else ".")
    points = np.empty((len(rows), 2))
    for node, row in enumerate(rows):
        for axis, i in enumerate(places):
            try:
                points[node, axis] = parse_number(cell(row, i), decimal)
            except ValueError as problem:
                raise InputError(
                    f"{source}, line {row.line}: {excerpt(cell(row, i))} in column "
                    f"{excerpt(names[i])} {problem}. Give every node both coordinates."
                ) from None
    if plain(names[places[1]]).startswith("lat") and np.abs(points[:, 1]).max() > 90:
        warn(
            f"{source}: {excerpt(names[places[1]])} goes beyond ±90°. Are longitude and latitude "
            "swapped?"
        )
    return points
