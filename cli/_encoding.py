"""Output on consoles and pipes whose encoding lacks some characters, such as cp1252 and cp437."""

import codecs
import io
import sys
import unicodedata

_PLAIN = {
    **dict.fromkeys("−–—─━", "-"),
    **dict.fromkeys("·×", "*"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”", '"'),
    **{"±": "+-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "…": "...", "⁻": "-"},
    **{"β": "beta", "λ": "lambda", "τ": "tau", "Θ": "Theta", "ʳ": "^r", "²": "^2", "³": "^3"},
}


def tolerate_any_encoding() -> None:
    """Make standard output and error spell out what they cannot encode."""
    codecs.register_error("edgebias", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="edgebias")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


def _plain(letter: str) -> str:
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore")
    return _PLAIN.get(letter) or (bare or letter.encode("ascii", "backslashreplace")).decode()
