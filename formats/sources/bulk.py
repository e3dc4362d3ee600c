"""Large, regular tables through pandas. At the least irregularity, they are split row by row."""

import io
import re
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgebias._formats.sources.rows import Grid, Row, cell, split_rows
from edgebias._formats.sources.table import ROWS_TO_JUDGE, Coded, Table, Wanted, cell_array
from edgebias._formats.spelling.cells import SPREADSHEET_ERROR, says_total
from edgebias._formats.spelling.names import is_unnamed
from edgebias._output import unshielded

_LONGEST_LABEL = 500  # in bytes, which every row would take
_COMMENT_SIGNS = list(b"#%/")
_NOT_FIRST = [*_COMMENT_SIGNS, ord("'")]  # a comment, or a shielded formula
# Strings of digits collide in pandas' hash tables, unless their bits are mixed first.
_MIX = np.uint64(0x9E3779B97F4A7C15)
_UNMIX = np.uint64(pow(int(_MIX), -1, 2**64))


class _Layout(NamedTuple):
    """Where a text's rows start, and how each column is parsed."""

    source: str
    delimiter: str
    first_line: int
    wanted: Wanted
    width: int
    unused: list[int]  # row numbers, which nothing will read
    label_bytes: int  # labels are read as bytes of one size, which makes no object for each cell


def read(grid: Grid, top: Table, rows: list[Row], wanted: Wanted) -> tuple[Table | None, list[Row]]:
    """Return the whole table whose first `rows` are in `top`, or None, and its comments too."""
    labels = [cell(row, i) for row in rows[:ROWS_TO_JUDGE] for i in wanted.labels]
    longest = max((len(label.encode()) for label in labels), default=0)
    if not labels or not wanted.numbers or longest > _LONGEST_LABEL:
        return None, []
    unused = [i for i, name in enumerate(top.names) if is_unnamed(name)]
    last_lines = grid.content[-4096:].decode(errors="replace").splitlines()
    if any(says_total(re.split(r"[^\w]", line)) for line in last_lines):
        unused = []  # the word may stand there
    layout = _Layout(
        source=grid.source,
        delimiter=grid.delimiter,
        first_line=rows[0].line,
        wanted=wanted,
        width=len(top.names),
        unused=[i for i in unused if i not in (*wanted.labels, *wanted.numbers)],
        label_bytes=8 if longest < 7 else 8 * ((longest + 3) // 8 + 1),
    )
    content, columns = grid.content, None
    remarks: list[Row] = []
    # Looking for a comment sign is far quicker than looking for comments.
    if not any(sign in content for sign in (b"#", b"%", b"/")):
        columns = _columns(content, layout)
    if columns is None:
        content, remarks = _without_comments(content, layout)
        columns = _columns(content, layout)
    if columns is None:
        return None, []
    locate = partial(_locate, content, layout, len(columns[0]))
    return replace(top, columns=columns, locate=locate, decimal=wanted.decimal), remarks


def _columns(content: bytes, layout: _Layout) -> list[Any] | None:
    """Parse the columns, or return None if the careful splitting might give other values."""
    above = re.match(rb"(?:[^\r\n]*+(?:\r\n|\r|\n)){%d}" % (layout.first_line - 1), content)
    start, wanted = above.end() if above else 0, layout.wanted
    if wanted.decimal is None and layout.delimiter != "," and content.find(b".", start) >= 0:
        has_decimal_commas = re.search(rb",(?<=[0-9],)[0-9]", content) is not None
        if has_decimal_commas or layout.delimiter == ";":
            return None  # a point may group thousands
    if wanted.decimal == "," and _has_bare_comma(content, layout.delimiter):
        return None
    if _goes_on_after_a_quote(content, start, layout.delimiter):
        return None
    frame = _parse(content, start, layout)
    if frame is None:
        return None
    columns: dict[int, Any] = {i: frame[i].to_numpy() for i in wanted.numbers}
    if not all(-(2**53) < column.min() <= column.max() < 2**53 for column in columns.values()):
        return None
    size = f"S{layout.label_bytes}"
    texts = [frame[i].to_numpy().astype(size, copy=False) for i in wanted.labels]
    names, codes = _factorize(np.column_stack(texts).ravel())
    if (labels := _labels(names)) is None:
        return None
    for i, column in zip(wanted.labels, codes.reshape(-1, len(texts)).T):
        columns[i] = Coded(column, labels)
    for i in set(range(layout.width)) - columns.keys():
        if i in frame and i not in layout.unused:
            columns[i] = frame[i].to_numpy()
            if b"'" in content and "\n'" in "\n".join(["", *columns[i]]):  # it may shield a formula
                columns[i] = cell_array(list(map(unshielded, columns[i])))
        else:
            columns[i] = np.broadcast_to(cell_array([""]), len(frame))
    return [columns[i] for i in range(layout.width)]


def _has_bare_comma(content: bytes, delimiter: str) -> bool:
    """Look for a cell such as '7,', which pandas takes for a number and we do not."""
    pattern = rb",(?<=[0-9],)(?:[\s%s]|\Z)" % re.escape(delimiter.encode())
    return re.search(pattern, content) is not None


def _goes_on_after_a_quote(content: bytes, start: int, delimiter: str) -> bool:
    """Look for a cell such as "1"2, from which pandas drops the quotes and we do not."""
    if content.find(b'"', start) < 0:
        return False
    letters = np.frombuffer(content, np.uint8, offset=start)
    closing = np.flatnonzero(letters[:-1] == ord('"'))[1::2]
    may_follow = np.zeros(256, bool)
    may_follow[list(f'{delimiter}"\r\n'.encode())] = True
    return not may_follow[letters[closing + 1]].all()


def _locate(content: bytes, layout: _Layout, rows: int, row: int) -> str:
    """Find the line of one of the `rows` that pandas has read."""
    first = layout.first_line
    filled = [
        number
        for number, line in enumerate(content.splitlines(), 1)
        if number >= first and line.strip()
    ]
    if len(filled) == rows:
        return f"line {filled[row]}"
    edges = (
        edge for edge in split_rows(layout.source, content, layout.delimiter) if edge.line >= first
    )
    return f"line {next(islice(edges, row, None)).line}"


def _parse(content: bytes, start: int, layout: _Layout) -> Any:
    """Parse the rows from byte `start` on into a DataFrame, or return None."""
    import pandas as pd

    wanted, path = layout.wanted, Path(layout.source).resolve()
    types = dict.fromkeys(range(layout.width), "object") | dict.fromkeys(layout.unused, "S2")
    types |= dict.fromkeys(wanted.labels, f"S{layout.label_bytes}")
    options: dict[str, Any] = {
        "sep": r"\s+" if layout.delimiter == " " else layout.delimiter,
        "decimal": wanted.decimal or ".",
        "dtype": types | dict.fromkeys(wanted.numbers, "float64"),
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
        frame = pd.read_csv(path if by_path else stream, header=None, na_filter=False, **options)
    except (ValueError, OverflowError):
        return None
    if frame.shape[1] <= max(*wanted.labels, *wanted.numbers):
        return None
    if any((frame[i] != "").any() for i in frame.columns[layout.width :]):
        return None
    return None if _holds_comments(frame, layout) else frame


def _holds_comments(frame: Any, layout: _Layout) -> bool:
    """Look for comment signs in a first column whose cells are not checked as labels or numbers."""
    if 0 in (*layout.wanted.labels, *layout.wanted.numbers):
        return False
    if 0 not in layout.unused:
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


def _without_comments(content: bytes, layout: _Layout) -> tuple[bytes, list[Row]]:
    """Empty the lines of comments and of bare delimiters, and return the comments too.

    The other lines keep their numbers. What is doubtful is left for the careful reader.
    """
    sign = re.escape(layout.delimiter.encode())
    aside = re.compile(
        rb"\n(?=[#%%/ \t%s])[ \t]*+(?:(?!%s)(?:[#%%]|//)[^\r\n]*+|%s++(?=[\r\n]))"
        % (sign, SPREADSHEET_ERROR.pattern.encode(), sign)
    )
    pieces, remarks, done, line, quotes = [], [], 0, 1, 0
    for match in aside.finditer(content):
        pieces.append(content[done : match.start() + 1])
        line, quotes = line + pieces[-1].count(b"\n"), quotes + pieces[-1].count(b'"')
        if quotes % 2:  # perhaps inside a cell of several lines
            return content, []
        done = match.end()
        if line >= layout.first_line:
            remarks += [
                row._replace(line=line)
                for row in split_rows(layout.source, match[0][1:], layout.delimiter)
            ]
    return _without_last_words(b"".join([*pieces, content[done:]]), layout), remarks


def _without_last_words(content: bytes, layout: _Layout) -> bytes:
    """Cut off the comments that follow an edge's last cell."""
    pieces, done, previous = [], 0, 0
    for match in re.finditer(rb"#[^\r\n]*", content):
        start = max(content.rfind(b"\n", previous, match.start()) + 1, previous)
        edge, previous = content[start : match.start()], match.end()
        if layout.delimiter == " ":
            cells, is_parted = edge.split(), edge.endswith((b" ", b"\t"))
        else:
            *cells, rest = edge.split(layout.delimiter.encode())
            is_parted = not rest.strip()
        if is_parted and len(cells) == layout.width and b'"' not in edge:
            pieces.append(
                content[done : match.start()].rstrip(b" \t").removesuffix(layout.delimiter.encode())
            )
            done = match.end()
    return b"".join([*pieces, content[done:]])
