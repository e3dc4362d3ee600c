"""Whole columns of text or objects, as weights or as attributes."""

import math
import numbers
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from edgebias._checks import TOO_MANY_DIGITS, is_rounded
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.columns.names import is_id_name
from edgebias._formats.columns.preview import as_text
from edgebias._formats.places import wkt
from edgebias._formats.text.numbers import (
    find_decimal,
    is_amount,
    is_missing,
    is_quantity,
    parse_number,
    split_unit,
)

_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,17})\n)*+")
_FLOATS = re.compile(r"(?:(?:-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][+-][0-9]{1,2})?)?\n)*+")
_TOTAL = re.compile(
    r"(grand |sub-?)?totals?\b.{0,20}|sum|summe|gesamt\w*|insgesamt|somme|suma|totale|totaal|"
    r"average|mean|mittelwert|σ|∑|合計|合计|итого",
    re.IGNORECASE,
)
ADVICE = "Give every edge all its weights, or pick the columns with --weights."


def advice_for(problem: Exception) -> str:
    """Say what to do about a cell that is no weight."""
    if str(problem) == TOO_MANY_DIGITS:
        return "Use a larger unit or, if the column is no weight, pick the others with --weights."
    return ADVICE


def is_real(value: object) -> bool:
    """Tell whether a value is a real number, and no truth value."""
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def says_total(cells: Sequence[Any]) -> bool:
    """Tell whether a row starts with a word such as Total."""
    first = next(filter(None, map(as_text, cells)), "")
    return _TOTAL.fullmatch(first.strip(" :.")) is not None


def is_units_row(rows: Sequence[Sequence[str]]) -> bool:
    """Tell whether the first row has words or dashes above numbers, and no word recurs below."""
    first, below = rows[0], rows[1:]
    if not below or any(is_amount(text) or wkt.is_line(text) for text in first):
        return False
    words = {text for text in first if not is_missing(text)}
    above_numbers = [text for text, number in zip(first, below[0]) if is_amount(number)]
    if not any(text in words or text.startswith("-") for text in above_numbers):
        return False
    if all(text in words for text in first) and any(map(is_quantity, first)):
        return False  # an edge, with weights such as 5 km
    return all(words.isdisjoint(row) for row in below)


def without_unit(source: str, name: str, texts: list[str]) -> tuple[list[str], str]:
    """Take off a currency or percent sign that all the cells share, and return it too."""
    unit = split_unit(texts[0])[1] if texts else ""
    if unit:
        parts = [split_unit(text) for text in texts]
        if all(other == unit or not text for text, other in parts):
            example = f"{excerpt(texts[0])} as {parts[0][0]}"
            warn(
                f"{source}: dropped the sign {unit} in column {excerpt(name)}, and read {example}."
            )
            return [text for text, _ in parts], unit
    return texts, ""


def weight_values(
    source: str, name: str, values: Any, describe: Callable[[int], str], decimal: str | None
) -> np.ndarray:
    """Read an object's column, whose numbers may be text. `describe` names the value in a row."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        floats = values.astype(float)
        if (np.abs(floats) < 2**53).all():
            return floats
    items = values.tolist() if isinstance(values, np.ndarray) else list(values)
    rows = [row for row, item in enumerate(items) if isinstance(item, str)]
    texts, unit = without_unit(source, name, [items[row].strip() for row in rows])
    decimal = decimal or find_decimal(source, zip(rows, texts), ",", unit, noun="position")
    for row, text in zip(rows, texts):
        items[row] = text
    floats = np.empty(len(items))
    for row, item in enumerate(items):
        try:
            floats[row] = _weight(item, decimal)
        except (ValueError, OverflowError) as problem:
            fault = f"is {excerpt(item)}, which {problem}" if as_text(item) else "is missing"
            raise InputError(f"{describe(row)} {fault}. {advice_for(problem)}") from None
    return floats


def _weight(item: Any, decimal: str) -> float:
    """Read one value, or raise a ValueError that completes the sentence "This value ..."."""
    if isinstance(item, str):
        return parse_number(item, decimal)
    if not is_real(item) or _is_nan(item) or abs(item) >= 1e300:
        raise ValueError("is not a finite number")
    if abs(item) >= 2**53 and is_rounded(item):
        raise ValueError(TOO_MANY_DIGITS)
    return float(item)


def _is_nan(number: Any) -> bool:
    if isinstance(number, Decimal):
        return number.is_nan()
    return not isinstance(number, numbers.Rational) and math.isnan(number)


def attribute_values(name: str, texts: Sequence[str], decimal: str = ".") -> np.ndarray:
    """Keep a file's column as numbers if it holds nothing else. An id such as 007 stays text."""
    joined = "\n".join(texts) + "\n"
    if joined.count("\n") == len(texts):
        if _INTEGERS.fullmatch(joined):
            return np.array(texts, dtype=object).astype(np.int64)
        if decimal == ",":
            joined = joined.replace(".", "?").replace(",", ".")
        if not is_id_name(name) and not joined.isspace() and _FLOATS.fullmatch(joined):
            return np.array([float(text or "nan") for text in joined.split("\n")[:-1]])
    return np.array([text or None for text in texts], dtype=object)
