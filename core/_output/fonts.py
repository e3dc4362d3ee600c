"""Fonts for names in any script. Importing this file loads Matplotlib."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

# The first has a box for every letter, and Matplotlib cannot draw those in colour.
_USELESS = ("lastresort", "color")
_TRUETYPE_OUTLINES = (1, 0)  # the version of a font's table maxp


class Fonts(NamedTuple):
    """What came of the search for fonts."""

    unwritable: list[str]  # the words with a letter that no installed font has
    are_truetype: bool


def add_fonts(artist: Artist) -> Fonts:
    """Let each text within `artist` fall back on installed fonts for letters that its own lacks."""
    lacking = {text: letters for text in artist.findobj(Text) if (letters := _lacking(text))}
    missing = set().union(*lacking.values())
    if not missing:
        return Fonts(unwritable=[], are_truetype=True)
    are_truetype = True
    for family, font in _installed_fonts():
        found = {letter for letter in missing if font.get_char_index(ord(letter))}
        if not found:
            continue
        for text, letters in lacking.items():
            if letters & found and family not in text.get_fontfamily():
                text.set_fontfamily([*text.get_fontfamily(), family])
        table = font.get_sfnt_table("maxp")
        are_truetype &= table is not None and table["version"] == _TRUETYPE_OUTLINES
        missing -= found
        if not missing:
            break
    words = (word.strip(",") for text in lacking for word in text.get_text().split())
    unwritable = [word for word in words if missing.intersection(word)]
    return Fonts(list(dict.fromkeys(unwritable)), are_truetype)


def _lacking(text: Text) -> set[str]:
    letters = {letter for letter in text.get_text() if not letter.isascii()}
    if not letters:
        return letters
    font = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


def _installed_fonts() -> Iterator[tuple[str, FT2Font]]:
    """Give one font of each family, first those that look most like the figures' own."""
    manager = font_manager.fontManager
    # Matplotlib lists the fonts only once, and so misses those that are installed later.
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)

    def unlikeness(entry: font_manager.FontEntry) -> tuple[bool, bool, bool, str]:
        is_regular = entry.style == "normal" and entry.weight in (400, "normal")
        return not is_regular, "Sans" not in entry.name, "Mono" in entry.name, entry.name

    tried = set()
    for entry in sorted(manager.ttflist, key=unlikeness):
        name = entry.name.lower().replace(" ", "")
        if name in tried or any(word in name for word in _USELESS):
            continue
        tried.add(name)
        try:
            font = FT2Font(entry.fname)
        except (OSError, RuntimeError):  # removed since it was listed
            continue
        yield entry.name, font


def drop_ligatures(artist: Artist) -> None:
    """For one joined "fi", Matplotlib would embed a second copy of the font in a PDF."""
    if hasattr(Text, "set_fontfeatures"):  # it joins letters since version 3.11
        for text in artist.findobj(Text):
            text.set_fontfeatures(["-liga"])
