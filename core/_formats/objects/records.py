"""Edges and nodes that each carry a dictionary of values, as in NetworkX and GeoJSON."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from edgebias._columns import as_column
from edgebias._errors import InputError, excerpt
from edgebias._formats.columns.names import is_id_name, is_quantity_name
from edgebias._formats.columns.preview import Preview, as_text
from edgebias._formats.columns.values import is_real, weight_values
from edgebias._formats.columns.weights import attribute_names, choose_weights
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.numbers import is_amount
from edgebias._formats.text.rows import SAMPLE_ROWS

# If each record has a name of its own, a small file stands for a huge table.
MOST_COLUMNS = 1000
MOST_CELLS = 50_000_000

ValueLists = dict[str, list[Any]]


def columns_of(
    source: str,
    records: Sequence[Mapping[Any, Any]],
    order: Sequence[str] = (),
    defaults: Mapping[str, Any] | None = None,
) -> ValueLists:
    """Turn records into columns, those in `order` first. A missing value is its default or None."""
    defaults = defaults or {}
    keys = dict.fromkeys(key for record in records for key in record) | dict.fromkeys(defaults)
    if len(keys) > MOST_COLUMNS or len(keys) * len(records) > MOST_CELLS:
        raise InputError(
            f"{source} has {len(keys):,} different attributes on {len(records):,} nodes or edges; "
            f"the limits are {MOST_COLUMNS:,} attributes and {MOST_CELLS:,} values. Leave out the "
            "attributes that you do not need."
        )
    columns = {}
    for key in dict.fromkeys(key for key in order if key in keys) | keys:
        default = defaults.get(key)
        columns[str(key)] = [record.get(key, default) for record in records]
    return columns


def weighted_edges(
    source: str,
    labels: Sequence[Hashable],
    ends: np.ndarray,
    columns: ValueLists,
    options: ReadOptions,
    keep_all: bool = False,
) -> EdgeList:
    """Choose the weights among the edges' columns, and keep the others as attributes.

    `keep_all` also keeps the columns that would be dropped as row numbers or statistics.
    """
    names, values = list(columns), list(columns.values())
    proper = np.flatnonzero(ends[:, 0] != ends[:, 1]).tolist()  # a self-loop needs no weights
    texts = [[as_text(column[row]) for row in proper[:SAMPLE_ROWS]] for column in values]
    table = Preview(source, names, texts)
    chosen = choose_weights(table, None, options, *_numeric_columns(table, values, proper))

    def locate_value(name: str, row: int) -> str:
        u, v = (excerpt(labels[node]) for node in ends[proper[row]])
        return f"{source}: {excerpt(name)} of edge {u}-{v}"

    weights = np.zeros((len(ends), len(chosen)))
    for k, i in enumerate(chosen):
        given = [values[i][row] for row in proper]
        locate = partial(locate_value, names[i])
        weights[proper, k] = weight_values(source, names[i], given, locate, options.decimal)
    if keep_all:
        kept = {i: name for i, name in enumerate(names) if i not in chosen}
    else:
        kept = attribute_names(table, chosen)
    return EdgeList(
        source,
        labels,
        ends,
        weights,
        weight_names=[names[i] for i in chosen],
        attributes={name: as_column(values[i]) for i, name in kept.items()},
        chosen=True,
    )


def _numeric_columns(
    table: Preview, values: list[list[Any]], rows: list[int]
) -> tuple[list[int], list[int]]:
    """Return the attributes that count as numbers, and the texts of numbers that are left out.

    OSMnx types all values as text. Beside real numbers, text must be named like a weight.
    """
    typed = [i for i, column in enumerate(values) if any(map(is_real, column))]
    measures = [i for i in typed if not is_id_name(table.names[i])]
    texts = [i for i in range(len(values)) if i not in typed and table.is_numeric(i)]
    if len(measures) >= 2:
        return typed, texts
    taken = []
    for i in texts:
        is_complete = all(is_amount(as_text(values[i][row])) for row in rows)
        if is_quantity_name(table.names[i]) or (is_complete and not measures):
            taken.append(i)
    return typed + taken, [i for i in texts if i not in taken]
