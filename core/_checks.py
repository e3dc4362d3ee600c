"""Checks of arguments and of the size limits."""

import math
import numbers
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgebias._errors import InputError, excerpt

MAX_NODES = 5_000_000
MAX_EDGES = 50_000_000
MAX_OBJECTIVES = 16
MAX_FILE_BYTES = 2 * 1024**3
MAX_WEIGHT = 1e100  # leaves room for every sum and product of weights
TOO_MANY_DIGITS = "has more digits than a 64-bit float holds"


def check_size(nodes: int, edges: float, subject: str) -> None:
    for count, limit, noun in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise InputError(f"{subject} has {int(count):,} {noun}; the limit is {limit:,}.")


def whole_number(name: str, value: Any, least: int, most: int = 2**62) -> int:
    """Accept 5, "5" and 5e6 alike."""
    number = value
    if isinstance(value, str):
        try:
            number = int(value) if value.strip().isdecimal() else float(value)
        except ValueError:
            number = None
    if isinstance(number, float) and number.is_integer():
        number = int(number)
    if isinstance(number, bool) or not isinstance(number, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {excerpt(value)}.")
    if int(number) < least:
        raise InputError(f"{name} must be at least {least:,}, not {value}.")
    if int(number) > most:
        raise InputError(f"{name} must be at most {most:,}, not {value}.")
    return int(number)


def real_number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {excerpt(value)}.")
    if not least <= number <= most:
        bound = f"at least {least:g}" if number < least else f"at most {most:g}"
        raise InputError(f"{name} must be {bound}, not {value}.")
    return number


def as_numbers(name: str, values: ArrayLike) -> np.ndarray:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None


def exact_numbers(name: str, values: Any) -> np.ndarray:
    """Convert to floats as `as_numbers` does, but refuse what that would change or unmask."""
    if np.ma.is_masked(values) or getattr(getattr(values, "dtype", None), "kind", "") == "c":
        raise InputError(f"{name} must be real numbers, and none may be masked.")
    floats = as_numbers(name, values)
    if floats.size and not -(2**53) < floats.min() <= floats.max() < 2**53:
        # A DataFrame would round its integers to the type that all its columns share.
        given = np.array(values.astype(object) if hasattr(values, "astype") else values, object)
        for value in given[np.isfinite(floats) & (np.abs(floats) >= 2**53)]:
            if is_rounded(value):
                raise InputError(f"{name}: {excerpt(value)} {TOO_MANY_DIGITS}. Use a larger unit.")
    return floats


def is_rounded(value: Any) -> bool:
    """Whether this is a whole number that no float holds."""
    if isinstance(value, str):
        return value.strip().lstrip("+-").isdecimal() and int(value) != float(value)
    return value == int(value) and int(value) != float(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return the choice that `value` spells, in any letter case."""
    for choice in choices:
        if isinstance(value, str) and value.strip().lower() == choice.lower():
            return choice
    raise InputError(f"Unknown {name} {excerpt(value)}. Choose from {', '.join(choices)}.")


def listed(name: str, value: Any) -> list[Any]:
    """Read one value, a sequence or a comma-separated string as a list that is not empty."""
    if isinstance(value, str):
        items = [item.strip() for item in value.split(",") if item.strip()]
    else:
        items = list(value) if isinstance(value, Iterable) else [value]
    if not items:
        raise InputError(f"{name} is empty. Give at least one value.")
    return items


def some_of(name: str, value: Any, choices: Collection[str]) -> list[str]:
    return list(dict.fromkeys(one_of(name, item, choices) for item in listed(name, value)))


def node_counts(value: Any) -> list[int]:
    return sorted({whole_number("nodes", item, 2) for item in listed("nodes", value)})
