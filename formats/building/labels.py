"""Labels that are two nodes, though a reader would take them for one."""

import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence

from edgebias._errors import warn

_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u2060\ufeff]")
_PADDING = re.compile(
    r"(?<!\.)\.++$|(?<=[^\d ]) ++$|^ ++(?=[^\d ])|(?<=[^ \n]) +(?= [^ \n])", re.MULTILINE
)
_HYPHEN = re.compile(r"(?<=[^\W\d])[-‐–](?=[^\W\d])")
_ACCENTS = re.compile(r"[\u0300-\u036f]")
# How letters are typed where the keyboard lacks them: spelled out, or bare.
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "æ": "ae", "ø": "oe"})
_BARE = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "’": "'"})


def note_look_alikes(source: str, labels: Sequence[Hashable]) -> None:
    """Point out the first two labels that differ only in how they were typed.

    That is in letter case, width, accents, a last dot, blanks, hyphens or invisible signs.
    """
    if isinstance(labels, range):
        return
    # All labels are changed at once, as lines of one text.
    try:
        typed, all_text = "\0".join(labels), True  # type: ignore[arg-type]
    except TypeError:
        typed, all_text = "\0".join(map(str, labels)), False
    typed = typed.replace("\n", "\r").replace("\0", "\n")
    for looks in _appearances(typed):
        if looks == typed and all_text:
            continue
        if twins := _first_twins(looks.split("\n"), labels):
            warn(
                f"{source}: as typed, {' and '.join(_spelled(*twins))} are two nodes. They look "
                "alike; if they are one node, spell it one way."
            )
            return


def _appearances(typed: str) -> Iterator[str]:
    """Yield the text without what a reader overlooks, once for each way to type an accent."""
    looks = typed
    if not looks.isascii():
        looks = unicodedata.normalize("NFKC", _INVISIBLE.sub("", looks))
    if any(sign in f"\n{looks}\n" for sign in (".\n", " \n", "\n ", "  ")):
        looks = _PADDING.sub("", looks)
    if " " in looks and ("-" in looks or not looks.isascii()):
        looks = _HYPHEN.sub(" ", looks)
    looks = looks.casefold()
    if looks.isascii():
        yield looks
        return
    for letters in (_SPELLED_OUT, _BARE):
        yield _ACCENTS.sub("", unicodedata.normalize("NFD", looks.translate(letters)))


def _first_twins(looks: list[str], labels: Sequence[Hashable]) -> tuple[Hashable, Hashable] | None:
    if len(set(looks)) == len(looks):
        return None
    seen: dict[str, Hashable] = {}
    for look, label in zip(looks, labels):
        twin = seen.setdefault(look, label)
        if twin != label:
            return twin, label
    return None


def _spelled(*twins: Hashable) -> list[str]:
    """Quote two labels, with escapes if their difference would not show otherwise."""
    short = [label[:40] if isinstance(label, str) else label for label in twins]
    quoted = [repr(label) for label in short]
    is_visible = all(unicodedata.is_normalized("NFKC", text) for text in quoted)
    is_visible = is_visible and all(str(label).isprintable() for label in short)
    return quoted if is_visible else [ascii(label) for label in short]
