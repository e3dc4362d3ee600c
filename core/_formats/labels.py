"""Labels that are two nodes, though a reader would take them for one."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

from edgebias._errors import warn

_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u2060\ufeff]")
_PADDING = re.compile(r"\.+$|(?<=[^\d ]) +$|^ +(?=[^\d ])|(?<=[^ \n]) +(?= [^ \n])", re.MULTILINE)


def note_look_alikes(source: str, labels: Sequence[Hashable]) -> None:
    """Look past letter case, width, a last dot, blanks and the encodings of an accent."""
    if isinstance(labels, range):
        return
    try:
        typed, all_text = "\0".join(labels), True  # type: ignore[arg-type]
    except TypeError:
        typed, all_text = "\0".join(map(str, labels)), False
    looks = typed = typed.replace("\n", "\r").replace("\0", "\n")
    if not typed.isascii():
        looks = unicodedata.normalize("NFKC", _INVISIBLE.sub("", typed))
    if any(sign in f"\n{looks}\n" for sign in (".\n", " \n", "\n ", "  ")):
        looks = _PADDING.sub("", looks)
    looks = looks.casefold()
    if (looks == typed and all_text) or len(set(lines := looks.split("\n"))) == len(lines):
        return
    seen: dict[str, Hashable] = {}
    for look, label in zip(lines, labels):
        if (twin := seen.setdefault(look, label)) != label:
            warn(
                f"{source}: as typed, {_spelled(twin)} and {_spelled(label)} are two nodes. "
                "They look alike; if they are one node, spell it one way."
            )
            return


def _spelled(label: Hashable) -> str:
    return ascii(label[:40] if isinstance(label, str) else label)
