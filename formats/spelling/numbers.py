"""Numbers as people write them, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from edgebias._checks import MAX_WEIGHT, TOO_MANY_DIGITS

_GROUP_SIGNS = " '’\u00a0\u202f"
_MISSING = re.compile(r"|-+|\?|#.*|n/?a|nan|null|none|missing|[+-]?inf(inity)?", re.IGNORECASE)
_CURRENCY = (
    r"(?:US|[ACR])?[$€£¥₹₽₩₺]|CHF|EUR|USD|GBP|JPY|CNY|INR|[AC][UA]D|[SND][EOK]K|PLN|S?Fr\.|kr\.?|zł"
)
_AMOUNT = re.compile(
    rf"([+\-−]?)\s*+({_CURRENCY})?\s*+([+\-−]?[\d.,][\d.,{_GROUP_SIGNS}]*?)\s*+({_CURRENCY}|%)?"
)
_QUANTITY = re.compile(
    r"\(?[$€£]?\s*+[+\-−.,]*+\d[\d.,eE+\- '’\u00a0\u202f]*+\s*+[%€a-zA-Z]{0,3}\)?"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{2,4}")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    """Make the pattern of a number with this decimal sign, and this sign between thousands."""
    whole = rf"[0-9]++|[1-9][0-9]{{0,2}}(?:[{group}{_GROUP_SIGNS}][0-9]{{3}})++"
    fraction = "*+" if decimal == "." else "++"  # "5." is a number, but "5," ends a cell
    return re.compile(
        rf"\s*[+\-−]?(?:(?:{whole})(?:[{decimal}][0-9]{fraction})?|[{decimal}][0-9]++)"
        r"(?:[eE][+-]?[0-9]++)?\s*"
    )


_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?")  # needs no further look
_PLAIN_LINES = re.compile(r"(?:-?[0-9]{1,15}(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,2})?\n)*+")
_BOTH_WAYS = re.compile(
    rf"(?<![\w.,])(?<![0-9][{_GROUP_SIGNS}])[1-9][0-9]{{0,2}}[.,][0-9]{{3}}(?![0-9.,])"
)
_THREE_DIGITS = re.compile(r"[.,][0-9]{3}(?![0-9.,])")
_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("−", "-", "," + _GROUP_SIGNS),
    ",": str.maketrans("−,", "-.", "." + _GROUP_SIGNS),
}


def is_number(text: str) -> bool:
    """Tell whether text is a number, with either decimal sign."""
    return (_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text)) is not None


def split_unit(text: str) -> tuple[str, str]:
    """Part an amount such as €2,000 or 7% into its number and its sign, which may be empty."""
    match = _AMOUNT.fullmatch(text) if len(text) < 50 else None
    if match and bool(match[2]) != bool(match[4]) and is_number(match[1] + match[3]):
        return match[1] + match[3], match[2] or match[4]
    return text, ""


def is_amount(text: str) -> bool:
    """Tell whether text is a number, bare or with a currency or percent sign."""
    return is_number(text) or split_unit(text)[1] != ""


def is_quantity(text: str) -> bool:
    """Tell whether text is meant as a number, even if it cannot be read as one, such as 5 km."""
    return bool(_QUANTITY.fullmatch(text) or split_unit(text)[1]) and not _DATE.fullmatch(text)


def is_missing(text: str) -> bool:
    """Tell whether text is empty, or stands for no value, as NA and - do."""
    return _MISSING.fullmatch(text) is not None


def parse_number(text: str, decimal: str = ".") -> float:
    """Read a number, or raise a ValueError that completes the sentence "This cell ..."."""
    if decimal == "." and _PLAIN.fullmatch(text):
        return float(text)
    if not _NUMBER[decimal].fullmatch(text):
        if is_quantity(text) and re.search(r"[^\d\s.,eE+\-−'’]", text):
            raise ValueError("has a unit or sign beside its number; write the number alone")
        other_way = f" with the decimal sign '{decimal}' (see --decimal)" if is_number(text) else ""
        raise ValueError(f"is not a finite number{other_way}")
    plain = text.translate(_TO_PYTHON[decimal]).strip()
    value = float(plain)
    if abs(value) > MAX_WEIGHT:
        raise ValueError(f"is beyond ±{MAX_WEIGHT:g}")
    if abs(value) >= 2**53 and plain.lstrip("+-").isdigit() and Decimal(plain) != value:
        raise ValueError(TOO_MANY_DIGITS)
    return value


def are_plain(texts: Sequence[str]) -> bool:
    """Tell, quickly, whether `float` reads all these cells as `parse_number` does with a point."""
    lines = "\n".join(texts) + "\n"
    return lines.count("\n") == len(texts) and _PLAIN_LINES.fullmatch(lines) is not None


def proven_sign(texts: Iterable[str]) -> str | None:
    """Return the decimal sign of the first cell that is a number with only one of the two."""
    for text in texts:
        if "." in text or "," in text:
            number = split_unit(text)[0]
            fits = [sign for sign, pattern in _NUMBER.items() if pattern.fullmatch(number)]
            if len(fits) == 1:
                return fits[0]
    return None


def first_in_doubt(texts: Sequence[str]) -> int | None:
    """Find the first cell such as 2.500, whose sign may mark decimals or thousands."""
    if _THREE_DIGITS.search("\n".join(texts)):  # which is far quicker to look for
        for row, text in enumerate(texts):
            if _BOTH_WAYS.search(text) and is_amount(text):
                return row
    return None


def as_number(cell: object) -> float:
    """Read a single value, with a point or an evident decimal comma, or return NaN."""
    try:
        if isinstance(cell, str) and proven_sign([cell]) == ",":
            return parse_number(cell, ",")
        return float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return math.nan
