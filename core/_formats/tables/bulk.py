"""Large, regular tables through pandas. At the least irregularity, these functions return None."""

import io
import re
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._formats.columns.values import attribute_values
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.tables.table_layout import TableLayout
from edgebias._formats.text.numbers import decimal_evidence
from edgebias._formats.text.rows import cell, cells_of, split_rows
from edgebias._output import unshielded

_LONGEST_LABEL = 500  # in bytes, which every row would take
_COMMENT_SIGNS = list(b"#%/")
_NOT_FIRST = [0, *_COMMENT_SIGNS, ord("'")]  # an empty label, a comment, or a shielded formula
# Strings of digits collide in pandas' hash tables, unless their bits are mixed first.
_MIX = np.uint64(0x9E3779B97F4A7C15)
_UNMIX = np.uint64(pow(int(_MIX), -1, 2**64))


def read_in_bulk(
    source: str, content: bytes, layout: TableLayout, decimal: str | None
) -> EdgeList | None:
    """Read the edges as `read_row_by_row` would, or return None."""
    above = re.match(rb"(?:[^\r\n]*+(?:\r\n|\r|\n)){%d}" % (layout.first_line - 1), content)
    start = above.end() if above else 0
    decimal = decimal or decimal_evidence(cells_of(layout.sample, layout.weights))[0]
    if decimal is None and layout.delimiter == ";" and content.find(b".", start) >= 0:
        return None  # a point may group thousands
    if decimal == "," and _has_bare_comma(content, layout.delimiter):
        return None
    # Labels are read as bytes of a fixed size, which makes no Python object for each cell.
    longest = max(len(cell(row, i).encode()) for row in layout.sample for i in layout.ends)
    if longest > _LONGEST_LABEL:
        return None
    size = 8 if longest < 7 else 8 * ((longest + 3) // 8 + 1)
    frame = _parse(source, content, start, layout, decimal or ".", size)
    if frame is None:
        return None
    weights = np.column_stack([frame[i].to_numpy() for i in layout.weights])
    if not -(2**53) < weights.min() <= weights.max() < 2**53:
        return None
    texts = [frame[i].to_numpy().astype(f"S{size}", copy=False) for i in layout.ends]
    names, ends = _factorize(np.column_stack(texts).ravel())
    if (labels := _labels(names)) is None:
        return None
    attributes = {
        name: _attribute(name, frame, i, decimal or ".") for i, name in layout.attributes.items()
    }
    locate = partial(_locate, source, content, layout, len(frame))
    return layout.listing(labels, ends.reshape(-1, 2), weights, attributes, locate)


def _has_bare_comma(content: bytes, delimiter: str) -> bool:
    """Look for a cell such as '7,', which pandas takes for a number and we do not."""
    pattern = rb",(?<=[0-9],)(?:[\s%s]|\Z)" % re.escape(delimiter.encode())
    return re.search(pattern, content) is not None


def _attribute(name: str, frame: Any, column: int, decimal: str) -> np.ndarray:
    """Convert a column of text as the careful reader does."""
    cells = frame[column].tolist() if column in frame else [""] * len(frame)
    texts = list(map(str.strip, cells))
    if "\n'" in "\n" + "\n".join(texts):
        texts = list(map(unshielded, texts))
    return attribute_values(name, texts, decimal)


def _locate(source: str, content: bytes, layout: TableLayout, rows: int, row: int) -> str:
    """Find the line of one of the `rows` that pandas has read."""
    first = layout.first_line
    filled = [
        number
        for number, line in enumerate(content.splitlines(), 1)
        if number >= first and line.strip()
    ]
    if len(filled) == rows:
        return f"line {filled[row]}"
    edges = (edge for edge in split_rows(source, content, layout.delimiter) if edge.line >= first)
    return f"line {next(islice(edges, row, None)).line}"


def _parse(
    source: str, content: bytes, start: int, layout: TableLayout, decimal: str, size: int
) -> Any:
    """Parse the rows from byte `start` on, with labels of `size` bytes, into a DataFrame."""
    import pandas as pd

    width, path = len(layout.names), Path(source).resolve()
    types = dict.fromkeys(range(width), "S2") | dict.fromkeys(layout.attributes, "object")
    types |= dict.fromkeys(layout.ends, f"S{size}")
    options: dict[str, Any] = {
        "sep": r"\s+" if layout.delimiter == " " else layout.delimiter,
        "dtype": types | dict.fromkeys(layout.weights, "float64"),
        "skipinitialspace": f"{layout.delimiter} ".encode() in content[start : start + 4096],
    }
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"
    stream = io.BytesIO(content)
    stream.seek(start)
    # Given a path, pandas 3.1 reads on several cores.
    by_path = layout.first_line <= 2 and _is_unconverted(path, content)
    if by_path:
        options |= {"skiprows": layout.first_line - 1, "compression": None}
    try:
        frame = pd.read_csv(
            path if by_path else stream, header=None, decimal=decimal, na_filter=False, **options
        )
    except (ValueError, OverflowError):
        return None
    if frame.shape[1] <= max(*layout.ends, *layout.weights):
        return None
    if any((frame[i] != "").any() for i in frame.columns[width:]):
        return None
    return None if _holds_comments(frame, layout) else frame


def _holds_comments(frame: Any, layout: TableLayout) -> bool:
    """Look for comment signs in a first column whose cells are not checked as nodes or weights."""
    if 0 in (*layout.ends, *layout.weights):
        return False
    if 0 in layout.attributes:
        return re.search(r"\n[^\S\n]*+[#%/]", "\n" + "\n".join(frame[0].tolist())) is not None
    return bool(np.isin(frame[0].to_numpy().astype("S1").view(np.uint8), _COMMENT_SIGNS).any())


def _is_unconverted(path: Path, content: bytes) -> bool:
    """Tell whether the file holds this very content, so that pandas may read it by its path."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        head = stream.read(4096)
    first = head.partition(b"\n")[0]
    is_one_row = first.count(b'"') % 2 == 0 and b"\r" not in first[:-1]  # as pandas skips it
    return is_one_row and path.stat().st_size == len(content) and content.startswith(head)


def _factorize(texts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number byte strings in order of appearance, eight bytes at a time."""
    import pandas as pd

    words = texts.view(np.uint64).reshape(len(texts), -1) * _MIX
    # A hash table of the right size neither grows nor outgrows the cache.
    sample = words[:: len(words) // 4096 + 1 | 1].sum(axis=1)
    hint = 4096 if len(np.unique(sample)) < 0.8 * len(sample) else len(words) // 5
    codes, distinct = pd.factorize(words[:, 0], size_hint=hint)
    if words.shape[1] == 1:
        return (distinct * _UNMIX).view(texts.dtype), codes.astype(np.int32)
    for column in words.T[1:]:
        if column.any():
            more, distinct = pd.factorize(column, size_hint=hint)
            codes = pd.factorize(codes * len(distinct) + more, size_hint=hint)[0]
    example = np.empty(codes.max() + 1, dtype=np.intp)
    example[codes] = np.arange(len(codes))
    return texts[example], codes.astype(np.int32)


def _labels(names: np.ndarray) -> list[str] | None:
    """Decode the labels, unless they may be cut off or changed by quotes, padding or comments."""
    letters = names.view(np.uint8).reshape(len(names), -1)
    if letters[:, -1].any() or np.isin(letters[:, 0], _NOT_FIRST).any():
        return None
    letters[:, -1] = ord("\n")
    joined = letters.tobytes().translate(None, b"\0").decode()
    labels = joined.split("\n")
    del labels[-1]
    if len(labels) != len(names) or '"' in joined:
        return None
    has_blanks = not joined.isascii() or any(
        blank in joined for blank in " \t\r\v\f\x1c\x1d\x1e\x1f"
    )
    return None if has_blanks and list(map(str.strip, labels)) != labels else labels
