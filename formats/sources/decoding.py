"""From a file's bytes to UTF-8."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from edgebias._checks import MAX_EDGES, MAX_FILE_BYTES
from edgebias._errors import InputError, excerpt, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Tables and XML pack to between a third and a fiftieth of their size, and blanks to a thousandth.
MAX_UNPACKED_BYTES = 2**30
MAX_PACKING_RATIO = 200
SMALL_CONTENT_BYTES = 2**25  # so much may unpack from a file of any size
# A document is parsed whole, which takes many times its size in memory.
_SMALL_DOCUMENT_BYTES, _DOCUMENT_PACKING_RATIO = 2**22, 60
# Packed, a line that says something new takes half a byte or more, and a cell an eighth of that.
SMALL_CONTENT_LINES = 250_000
_LINES_A_BYTE = 2
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w.-]+)")
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f]\w{0,20}")


def to_utf8(path: Path, raw: bytes, encoding: str | None) -> bytes:
    """Convert text to UTF-8 from the encoding that is given, marked or likely."""
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ")):
        raise InputError(
            f"{path} is a workbook or an archive, not text. Unpack it, or save it as .csv or .xlsx."
        )
    encoding = encoding or _declared_encoding(raw)
    if encoding is None and raw.isascii():
        content = raw
    else:
        text = _decode(path, raw, encoding) if encoding else _decode_unmarked(path, raw)
        content = text.lstrip("\ufeff").encode(errors="replace")
    if (position := content.find(b"\0")) >= 0:
        raise InputError(
            f"{path}, line {_line_at(content, position)}: a NUL byte. The file is damaged or is "
            "not text. Save it as CSV, or name its encoding with --encoding."
        )
    # Two rows an edge, at six bytes or more each.
    if len(content) > 12 * MAX_EDGES and content.count(b"\n") > 3 * MAX_EDGES:
        raise InputError(f"{path} has too many rows; the limit is {MAX_EDGES:,} edges.")
    if not content or content.isspace():
        raise InputError(f"{path} is empty.")
    return content.removesuffix(b"\x1a")


def read_bytes(path: Path, is_document: bool = False) -> bytes:
    """Return the content of a file, unpacked if it is under gzip."""
    try:
        if not path.is_file():
            raise InputError(f"Cannot read {path}: it is not a regular file.")
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise InputError(f"{path} has {size:,} bytes; the limit is {MAX_FILE_BYTES:,}.")
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return _unpacked(path, raw, is_document) if raw.startswith(b"\x1f\x8b") else raw


def _unpacked(path: Path, raw: bytes, is_document: bool) -> bytes:
    """Unpack gzip piece by piece, and stop as soon as the content passes a limit."""
    content, lines = io.BytesIO(), 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(raw)) as stream:
            while piece := stream.read(2**22):
                content.write(piece)
                check_unpacked(path, content.tell(), len(raw), is_document)
                lines += max(piece.count(b"\n"), piece.count(b"\r"))
                check_repeats(path, lines, "lines", len(raw))
    except EOFError:
        raise InputError(f"{path}: the packed data ends early. Is the file cut short?") from None
    except (OSError, zlib.error) as error:
        raise InputError(f"{path} is a damaged gzip file: {error}.") from None
    return content.getvalue()


def check_unpacked(source: object, size: int, packed_size: int, is_document: bool = False) -> None:
    """Refuse content that is too large, or too large for the file that it is packed in."""
    limit = min(max(SMALL_CONTENT_BYTES, MAX_PACKING_RATIO * packed_size), MAX_UNPACKED_BYTES)
    if is_document:
        limit = min(limit, max(_SMALL_DOCUMENT_BYTES, _DOCUMENT_PACKING_RATIO * packed_size))
    if size > limit:
        raise InputError(
            f"{source} unpacks to more than {limit:,} bytes, the limit for a packed file of its "
            "size. If it does hold a graph, give it unpacked, or as .csv."
        )


def check_repeats(source: object, count: int, noun: str, packed_size: int, a_line: int = 1) -> None:
    """Refuse more lines, or other things of which there are so many `a_line`, than a file can mean.

    They take far more time and memory than their bytes do.
    """
    limit = a_line * max(SMALL_CONTENT_LINES, _LINES_A_BYTE * packed_size)
    if count > limit:
        raise InputError(
            f"{source} unpacks to more than {limit:,} {noun}, nearly all empty or alike. If it "
            "does hold a graph, give it unpacked, or as .csv."
        )


def _declared_encoding(raw: bytes) -> str | None:
    """Return the encoding that a mark, the zero bytes or an XML declaration shows."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # In UTF-16 every digit and delimiter has a zero byte, always on the same side.
    even, odd = raw[:2000:2], raw[1:2000:2]
    if odd.count(0) > len(odd) / 3 > 4 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 3 > 4 * odd.count(0):
        return "utf-16-be"
    declared = _XML_ENCODING.match(raw[:300])
    # A file that was UTF-16 would have been caught above, whatever it declares.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _decode(path: Path, raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path}, line {_line_at(raw, error.start)}: this is not {encoding} text. "
            "The file is damaged, or its encoding must be named with --encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{path}: unknown encoding {excerpt(encoding)}.") from None


def _decode_unmarked(path: Path, raw: bytes) -> str:
    """Decode UTF-8, or else Windows-1252 with a note where that is plausible."""
    try:
        return raw.decode()
    except UnicodeDecodeError as error:
        where = f"{path}, line {_line_at(raw, error.start)}"
    if re.search(r"[^\x00-\x7f\ufffd]", raw.decode(errors="replace")):
        problem = "the file mixes UTF-8 with other bytes"
    elif re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", raw):
        problem = "this is neither UTF-8 nor Western European text"
    else:
        text = raw.decode("cp1252")
        first = next(re.finditer(rb"[\x80-\xff]", raw)).start()
        sample = excerpt(next(_FOREIGN_WORD.finditer(text, max(first - 20, 0)))[0])
        warn(f"{where}: not UTF-8, so read as Windows-1252 ({sample}). If wrong, use --encoding.")
        return text
    raise InputError(f"{where}: {problem}. Name its code page, as in --encoding cp1251.")


def _line_at(raw: bytes, position: int) -> int:
    return raw.count(b"\n", 0, position) + 1
