"""Named columns with a value for each edge or node of a graph, and how users name them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from edgebias._checks import listed
from edgebias._errors import InputError, excerpt

Columns = Mapping[str, np.ndarray]


def frozen(array: np.ndarray, dtype: type | None = None) -> np.ndarray:
    """Make an array contiguous and read-only."""
    array = np.ascontiguousarray(array, dtype)
    array.flags.writeable = False
    return array


def frozen_columns(columns: Columns | None) -> Columns:
    """Make a read-only mapping of read-only columns."""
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
    """Copy a user's columns, each of which needs a value for each of `count` edges or nodes."""
    checked = {}
    for name, values in ({} if columns is None else columns).items():
        if not hasattr(values, "__len__") or len(values) != count:
            raise InputError(f"{excerpt(name)} needs a value for each of the {count} {noun}s.")
        checked[name] = as_column(values)
    return checked


def as_records(columns: Columns, count: int) -> list[dict[str, Any]]:
    """Turn columns into one dictionary a row, without the values that are missing."""
    records: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, column in columns.items():
        for record, value in zip(records, column.tolist()):
            if value is not None and not (isinstance(value, float) and np.isnan(value)):
                record[name] = value
    return records


def plain_value(value: Any) -> Any:
    """Turn a value into what JSON can hold. Other objects become their text."""
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, tuple | list):
        return list(map(plain_value, value))
    return value if value is None or isinstance(value, str | int | float) else str(value)


def position_of(name: object, names: Iterable[object]) -> int | None:
    """Return where a name stands among `names`, or None if it matches none or several.

    An exact match wins. Otherwise letter case and blanks at the ends do not count.
    """
    matches = _matches(name, names)
    return matches[0] if len(matches) == 1 else None


def find_column(subject: str, wanted: object, names: Sequence[object], noun: str = "column") -> int:
    """Look a column up as `position_of` does, or else by its position from 1.

    `subject` starts the error, and is a flag with or without a file, as in "g.csv: --ends".
    """
    matches = _matches(wanted, names)
    if not matches and re.fullmatch(r"[1-9][0-9]{0,5}", str(wanted)):
        position = int(str(wanted))
        matches = [position - 1] if position <= len(names) else []
    if len(matches) != 1:
        how_many = "more than one" if matches else "no"
        raise InputError(
            f"{subject} names {excerpt(wanted)}, but there is {how_many} such {noun}. "
            f"Give a name or a position. The {noun}s are {', '.join(map(excerpt, names))}."
        )
    return matches[0]


def find_weight(
    subject: str, wanted: object, names: Sequence[object], headings: Iterable[str] = ()
) -> int:
    """Look a weight up as `find_column` does, or by its heading in a table of results.

    Unless the weights have such names of their own, w1 is the first and w2 the second.
    """
    if not _matches(wanted, names):
        if (position := position_of(wanted, headings)) is not None:
            return position
        numbered = [f"w{i + 1}" for i in range(len(names))]
        are_own = any(re.fullmatch(r"[wW][0-9]+", str(name)) for name in names)
        if not are_own and (position := position_of(wanted, numbered)) is not None:
            return position
    return find_column(subject, wanted, names, "weight")


def find_columns(subject: str, wanted: Any, names: Sequence[object]) -> list[int]:
    """Look up different columns, given as a sequence or as text with commas."""
    return _find_each(find_column, subject, wanted, names)


def find_weights(subject: str, wanted: Any, names: Sequence[object]) -> list[int]:
    """Look up different weights, given as a sequence or as text with commas."""
    return _find_each(find_weight, subject, wanted, names)


def _find_each(
    find: Callable[[str, object, Sequence[object]], int],
    subject: str,
    wanted: Any,
    names: Sequence[object],
) -> list[int]:
    is_one_name = isinstance(wanted, str) and _matches(wanted, names)  # it may hold a comma
    items = [wanted] if is_one_name else listed(subject, wanted)
    found = [find(subject, item, names) for item in items]
    if len(set(found)) < len(found):
        raise InputError(f"{subject} names a column twice.")
    return found


def _matches(name: object, names: Iterable[object]) -> list[int]:
    """List the positions of a name as it is spelled, or else in any letter case."""
    texts = [str(other) for other in names]
    exact = [i for i, text in enumerate(texts) if text == str(name)]
    return exact or [i for i, text in enumerate(texts) if _folded(text) == _folded(str(name))]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()
