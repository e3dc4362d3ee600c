"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from edgebias._checks import MAX_WEIGHT
from edgebias._errors import InputError, excerpt, warn

_GROUP_SIGNS = " '’\u00a0\u202f"
_MISSING = re.compile(r"|-+|\?|#.*|n/?a|nan|null|none|missing|[+-]?inf(inity)?", re.IGNORECASE)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]++|[1-9][0-9]{{0,2}}(?:[{group}{_GROUP_SIGNS}][0-9]{{3}})++"
    fraction = "*+" if decimal == "." else "++"  # "5." is a number, but "5," ends a cell
    return re.compile(
        rf"\s*[+\-−]?(?:(?:{whole})(?:[{decimal}][0-9]{fraction})?|[{decimal}][0-9]++)"
        r"(?:[eE][+-]?[0-9]++)?\s*"
    )


_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?")  # needs no further look
_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("−", "-", "," + _GROUP_SIGNS),
    ",": str.maketrans("−,", "-.", "." + _GROUP_SIGNS),
}


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _NUMBER.values())


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def parse_number(text: str, decimal: str = ".") -> float:
    """Raise a ValueError that completes the sentence "This cell ..."."""
    if decimal == "." and _PLAIN.fullmatch(text):
        return float(text)
    if not _NUMBER[decimal].fullmatch(text):
        other_way = f" with the decimal sign '{decimal}' (see --decimal)" if is_number(text) else ""
        raise ValueError(f"is not a finite number{other_way}")
    plain = text.translate(_TO_PYTHON[decimal]).strip()
    value = float(plain)
    if abs(value) > MAX_WEIGHT:
        raise ValueError(f"is beyond ±{MAX_WEIGHT:g}")
    if abs(value) >= 2**53 and plain.lstrip("+-").isdigit() and int(plain) != value:
        raise ValueError("has more digits than a 64-bit float holds")
    return value


def decimal_evidence(cells: Iterable[tuple[int, str]]) -> tuple[str | None, tuple[int, str] | None]:
    """Return the decimal sign that some cell proves, and else a cell that reads both ways."""
    doubtful = None
    for line, text in cells:
        if "." in text or "," in text:
            fits = [sign for sign, pattern in _NUMBER.items() if pattern.fullmatch(text)]
            if len(fits) == 1:
                return fits[0], None
            if fits and doubtful is None:
                doubtful = line, text
    return None, doubtful


def find_decimal(source: str, cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    proven, doubtful = decimal_evidence(cells)
    if doubtful is None:
        return proven or "."
    line, text = doubtful
    doubt = f"{source}, line {line}: in {excerpt(text)}, the sign may mark decimals or thousands."
    if "." in text and delimiter != ";":
        return "."
    if "," in text and delimiter == ";":
        warn(f"{doubt} Read as decimals, as usual beside semicolons; else use --decimal '.'")
        return ","
    raise InputError(f"{doubt} Name the decimal sign with --decimal '.' or --decimal ','")
