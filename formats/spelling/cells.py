"""What a single cell says, whether it is text or a value of Python."""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|NAME\?|(?:REF|VALUE|NUM|NULL|SPILL|CALC)!)")
_TOTAL = re.compile(
    r"(grand |sub-?)?totals?\b.{0,20}|sum|summe|gesamt\w*|insgesamt|somme|suma|totale|totaal|"
    r"average|mean|mittelwert|σ|∑|合計|合计|итого",
    re.IGNORECASE,
)
_YES = {"1", "1.0", "1,0", "yes", "y", "true", "t", "x", "ja", "oui", "wahr", "vrai", "✓", "✔"}
_NO = {"0", "0.0", "0,0", "no", "n", "false", "f", "nein", "non", "falsch", "faux", "-"}
_BLANK = {"", "none", "nan", "<na>"}  # an empty cell, as Python, NumPy and pandas print it


def as_text(value: Any) -> str:
    """Spell a value as a file would."""
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value)


def as_word(value: Any) -> str:
    """Spell a value so that letter case and padding make no difference."""
    return as_text(value).strip().casefold()


def is_real(value: object) -> bool:
    """Tell whether a value is a real number, and no truth value."""
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def is_nothing(value: object) -> bool:
    """Tell whether a value is None or NaN."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def is_blank(value: Any) -> bool:
    """Tell whether a cell is empty."""
    return as_word(value) in _BLANK


def yes_or_no(value: Any) -> bool | None:
    """Read a cell as an answer, or return None if it is neither. An empty one says no."""
    word = as_word(value)
    if word in _YES:
        return True
    return False if word in _NO or word in _BLANK else None


def says_total(cells: Iterable[Any]) -> bool:
    """Tell whether a row starts with a word such as Total."""
    first = next(filter(None, map(as_text, cells)), "")
    return _TOTAL.fullmatch(first.strip(" :.")) is not None


def count_up(cells: list[str]) -> bool:
    """Tell whether the cells count up from 0 or from 1."""
    return any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def distinct_labels(values: Iterable[Any]) -> list[str] | None:
    """Spell values as labels, or return None if some are empty or alike."""
    labels = list(map(as_text, values))
    return labels if len(set(labels) - {""}) == len(labels) else None
