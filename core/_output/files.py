"""Files that are written whole or not at all, and the JSON files that carry a format version."""

import json
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from edgebias._errors import InputError

PathLike = str | os.PathLike[str]
TEMPORARY_PATTERN = ".edgebias-*.tmp"
_MOST_JSON_BYTES = 2**28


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
    write_bytes(path, encoded(text))


def write_json(path: PathLike, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(content, indent=1, allow_nan=False) + "\n")


def read_json(path: PathLike, kind: str, version: int) -> dict[str, Any]:
    """Read one of our JSON files, of format `version` or an older one."""
    try:
        if Path(path).stat().st_size > _MOST_JSON_BYTES:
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


def encoded(text: str) -> bytes:
    """Encode as UTF-8. What it cannot hold, such as a stray byte of a file name, is escaped."""
    return text.encode(errors="backslashreplace")
