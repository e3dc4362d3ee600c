"""Totals for a reader, wherever they are shown. Files keep all digits."""

import math
from decimal import ROUND_CEILING, Context, Decimal

import numpy as np
from numpy.typing import ArrayLike

_DIGITS = 7
_DECIMALS = 2  # even a large sum keeps its cents
# A total such as 1000000.123 is surely exact, and rounding would save too little.
_MOST_EXACT_DIGITS, _LEAST_SAVED_DIGITS = 12, 3
_EXACT = Context(prec=40)  # whatever context the user's program has set


def total_text(
    total: float, *, maximized: bool = False, beside: ArrayLike = (), grouped: bool = False
) -> str:
    """Write a total with about seven digits, rounded towards the worse.

    So the tree is at least as good as is said, and the text, typed as a limit, keeps it.
    More digits are given where the text would otherwise reach a worse one of the numbers `beside`.
    `grouped` puts commas between thousands.
    """
    sign = -1 if maximized else 1
    losses = sign * np.asarray(beside, float)
    next_loss = losses[losses > sign * total].min(initial=math.inf)
    return _text(float(total), sign, float(next_loss), grouped)


def total_texts(totals: ArrayLike, *, maximized: bool = False, grouped: bool = False) -> list[str]:
    """Write each total as `total_text` does beside all the others."""
    sign = -1 if maximized else 1
    losses, places = np.unique(sign * np.asarray(totals, float), return_inverse=True)
    distinct = losses.tolist()
    texts = [
        _text(sign * loss, sign, next_loss, grouped)
        for loss, next_loss in zip(distinct, [*distinct[1:], math.inf])
    ]
    return [texts[place] for place in places.tolist()]


def _text(total: float, sign: int, next_loss: float, grouped: bool) -> str:
    if total == 0 or not math.isfinite(total):
        return f"{total + 0.0:g}"
    size = abs(total)
    is_plain = 1e-6 <= size < 1e16
    loss = Decimal(repr(sign * total)).normalize(_EXACT)
    digits = _DIGITS
    if is_plain:
        digits = max(digits, loss.adjusted() + 1 + _DECIMALS)
    if 0.99 < size < 1:  # the nines with which a chance begins say little
        digits += math.floor(-math.log10(1 - size))

    shown, length = loss, len(loss.as_tuple().digits)
    least_saved = _LEAST_SAVED_DIGITS if length <= _MOST_EXACT_DIGITS else 1
    for kept in range(digits, length - least_saved + 1):
        rounded = Context(prec=kept, rounding=ROUND_CEILING).normalize(loss)
        if float(rounded) < next_loss:
            shown = rounded
            break
    if sign < 0:
        shown = shown.copy_negate()
    if not is_plain:
        return f"{shown:e}"
    return f"{shown:,f}" if grouped else f"{shown:f}"
