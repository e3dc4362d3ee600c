"""The one decimal sign of a table, which settles its cells that read both ways, such as 2.500."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from edgebias._errors import excerpt
from edgebias._formats.spelling.numbers import proven_sign, split_unit

OTHER_SIGN = {".": ",", ",": "."}


class SignChoice(NamedTuple):
    """The sign, or None where the user must name it, and what to tell the user."""

    sign: str | None
    message: str = ""


def proven_signs(columns: Iterable[Sequence[str]]) -> set[str]:
    """Collect the signs that these columns prove, each by a cell such as 1,5 or 1.234.567."""
    return {sign for sign in map(proven_sign, columns) if sign is not None}


def settle(
    cell: str, in_use: set[str], elsewhere: set[str], usual: str, has_fractions: bool = False
) -> SignChoice:
    """Decide how to read a `cell` that is a number with either sign.

    The sign that is proven by the columns `in_use` comes first, and then that proven `elsewhere`.
    Without a proof, the sign follows the numbers that the source has stored with fractions, then
    what is `usual` in such a source, and then the custom that money has no thousandths.
    """
    mark = "." if "." in split_unit(cell)[0] else ","
    doubt = f"in {excerpt(cell)}, the sign may mark decimals or thousands."
    refusal = SignChoice(None, f"{doubt} Name the decimal sign with --decimal '.' or --decimal ','")

    def assumed(sign: str, reason: str) -> SignChoice:
        reading = "decimals" if sign == mark else "thousands"
        return SignChoice(
            sign, f"{doubt} Read as {reading}, {reason}; else use --decimal '{OTHER_SIGN[sign]}'"
        )

    if in_use:
        return SignChoice(min(in_use)) if len(in_use) == 1 else refusal
    if elsewhere in ({"."}, {usual}):
        return SignChoice(min(elsewhere))
    if elsewhere == {","}:
        return assumed(",", "as another column shows")
    if has_fractions:
        return assumed(".", "as the other numbers have a point")
    if mark == usual:
        return SignChoice(".") if mark == "." else assumed(",", "as usual beside semicolons")
    if split_unit(cell)[1] not in ("", "%"):
        return assumed(OTHER_SIGN[mark], "as usual for money")
    return refusal
