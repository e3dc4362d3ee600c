"""Named columns with a value for each edge or node of a graph."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from edgebias._errors import InputError, excerpt

Columns = Mapping[str, np.ndarray]


def frozen(array: np.ndarray, dtype: type | None = None) -> np.ndarray:
    array = np.ascontiguousarray(array, dtype)
    array.flags.writeable = False
    return array


def frozen_columns(columns: Columns | None) -> Columns:
    return MappingProxyType({str(name): frozen(part) for name, part in (columns or {}).items()})


def as_column(values: Any) -> np.ndarray:
    """Copy values into an array of booleans, integers or floats, or else of the objects."""
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "bif":
        return values.copy()
    items = [item.item() if isinstance(item, np.number | np.bool_) else item for item in values]
    kinds = set(map(type, items))
    if kinds in ({bool}, {float}) or (kinds == {int} and max(map(abs, items)) < 2**63):
        return np.array(items)
    return np.fromiter(items, object, len(items))


def checked_columns(noun: str, columns: Mapping[str, Any] | None, count: int) -> Columns:
    checked = {}
    for name, values in ({} if columns is None else columns).items():
        if not hasattr(values, "__len__") or len(values) != count:
            raise InputError(f"{excerpt(name)} needs a value for each of the {count} {noun}s.")
        checked[name] = as_column(values)
    return checked


def as_records(columns: Columns, count: int) -> list[dict[str, Any]]:
    """One dictionary a row, without the values that are missing."""
    records: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, column in columns.items():
        for record, value in zip(records, column.tolist()):
            if value is not None and not (isinstance(value, float) and np.isnan(value)):
                record[name] = value
    return records
