"""Safe writes, and CSV in which text stays text."""

import json
import math
import os
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from edgebias._errors import InputError

PathLike = str | os.PathLike[str]
TEMPORARY_PATTERN = ".edgebias-*.tmp"

# What a spreadsheet would run as a formula, behind any apostrophes that shield it.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_NO_QUOTES = re.compile(r"[\w.\-]+")
_ROWS_AT_ONCE = 100_000


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """Write a file that takes the place of `path` whole, or not at all."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(TEMPORARY_PATTERN.replace("*", secrets.token_hex(6)))
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {path}: it is not a regular file.")
        target.parent.mkdir(parents=True, exist_ok=True)
        stream = temporary.open("xb")
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    try:
        with stream:
            yield stream
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def write_bytes(path: PathLike, content: bytes) -> None:
    with replacing(path) as stream:
        stream.write(content)


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, _encoded(text))


def write_json(path: PathLike, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(content, indent=1, allow_nan=False) + "\n")


def read_json(path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """Read one of our JSON files, of format `version` or an older one."""
    try:
        if Path(path).stat().st_size > 2**28:
            raise ValueError("it is far too large")
        content = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged, or is not an edgebias {kind}: {error}.") from None
    found = content.get("format_version") if isinstance(content, dict) else None
    if type(found) is not int or found < 1 or content.get("format") != f"edgebias {kind}":
        raise InputError(
            f"{path} is not an edgebias {kind}: it lacks its format or format_version."
        )
    if found > version:
        raise InputError(
            f"{path} has format version {found}, which is newer than this edgebias reads "
            f"({version}). Upgrade edgebias."
        )
    return dict(content)


def write_csv(path: PathLike, table: Any, delimiter: str = ",") -> None:
    """Write a DataFrame, or a mapping of names to columns."""
    with replacing(path) as stream:
        stream.write(csv_header(table, delimiter))
        stream.writelines(csv_rows(table, delimiter))


def csv_header(table: Any, delimiter: str = ",") -> bytes:
    return _encoded(delimiter.join(map(_text_cell, table)) + "\n")


def csv_rows(table: Any, delimiter: str = ",") -> Iterator[bytes]:
    return (_encoded("\n".join(lines) + "\n") for lines in _line_blocks(table, delimiter))


def write_grouped_csv(path: PathLike, name: str, table: Any, groups: np.ndarray) -> None:
    """For each row of `groups`, write the table's rows that it lists, after the group's number."""
    lines = np.array([line for block in _line_blocks(table, ",") for line in block], object)
    with replacing(path) as stream:
        stream.write(csv_header([name, *table]))
        for i, group in enumerate(groups):
            stream.write(_encoded(f"{i}," + f"\n{i},".join(lines[group].tolist()) + "\n"))


def _line_blocks(table: Any, delimiter: str) -> Iterator[Iterator[str]]:
    columns = np.broadcast_arrays(*(np.asarray(table[name]) for name in table))
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        cells = [_cells(column[start : start + _ROWS_AT_ONCE]) for column in columns]
        yield map(delimiter.join, zip(*cells))


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _cells(column: np.ndarray) -> list[str]:
    """Format each distinct value once."""
    if column.strides == (0,):
        return [_cell(column[:1].tolist()[0])] * len(column)
    values = column.tolist()
    if column.dtype.kind in "iu":
        return list(map(str, values))
    known: dict[Any, str] = {}
    return [known.get(value) or known.setdefault(value, _cell(value)) for value in values]


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return "" if math.isnan(value) else number_text(value)
    return "" if value is None else _text_cell(value)


def number_text(value: float) -> str:
    """The shortest text that reads back to the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _text_cell(value: object) -> str:
    text = str(value)
    if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
        text = "'" + text
    return text if _NEEDS_NO_QUOTES.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def unshielded(text: str) -> str:
    """Undo the apostrophe that keeps a cell from being a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
