"""A folder that holds one run: its lock and its record."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from edgebias._errors import InputError, announce, excerpt
from edgebias._graph import Graph, fingerprint
from edgebias._output import TEMPORARY_PATTERN, PathLike, read_json, write_json
from edgebias._runs.outputs import OUTPUTS, remove
from edgebias._version import __version__

FORMAT_VERSION = 2
# What a record means when it lacks a setting, as those of format 1 do. Any other is then None.
_IMPLIED = {"scale": "none", "reference": "grid"}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other processes out. The system frees the lock however its holder ends."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / TEMPORARY_PATTERN.replace("*", "probe")
        lock.acquire()
        probe.touch()
    except Timeout:
        raise InputError(
            f"{folder} is in use by another edgebias process. Wait for it, or use another --out."
        ) from None
    except OSError as error:
        lock.release()
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"Cannot write to the folder {folder}: {cause}.") from None
    try:
        for place in (folder, folder / "checkpoint", folder / "models"):
            for leftover in place.glob(TEMPORARY_PATTERN):
                leftover.unlink()
        yield
    finally:
        lock.release()


@dataclass(frozen=True)
class Run:
    """What run.json records.

    Runs with equal `settings` are one run, which can go on with larger `amounts`. `files` are
    where its graphs were; the settings hold their hashes, so they may move.
    """

    command: str
    settings: Mapping[str, Any]
    amounts: Mapping[str, int] = field(default_factory=dict)
    files: Sequence[str] = ()

    @contextmanager
    def folder(self, out: PathLike | None, force: bool) -> Iterator[Path | None]:
        """Claim `out` for this run."""
        if out is None:
            yield None
            return
        folder = Path(out)
        record = {"format": "edgebias run", "format_version": FORMAT_VERSION}
        record |= {"version": __version__, **json.loads(json.dumps(vars(self), default=str))}
        with locked(folder):
            try:
                stored = _check_same_run(folder, record)
            except InputError as error:
                if not force:
                    advice = "Use another --out, or --force to replace it."
                    raise InputError(f"{error} {advice}") from None
                _clear(folder, self.command)
                stored = None
            if stored is not None and stored["amounts"] != record["amounts"]:
                remove(folder, OUTPUTS[self.command])  # they would contradict the new run.json
            write_json(folder / "run.json", record)
            yield folder


def read_record(folder: Path) -> dict[str, Any]:
    record = read_json(folder / "run.json", "run", FORMAT_VERSION)
    settings, amounts = record.get("settings"), record.get("amounts")
    whole = isinstance(settings, dict) and isinstance(amounts, dict)
    if not whole or str(record.get("command")) not in OUTPUTS:
        raise InputError(f"{folder / 'run.json'} is damaged: it lacks its command or settings.")
    return record


def inherited(out: PathLike | None, force: bool, name: str, given: Any, default: Any) -> Any:
    """Settle a setting: as `given`, or else as the run in `out` began, or else the default."""
    if given is not None:
        return given
    if out is None or force:
        return default
    try:
        stored = _setting(read_record(Path(out)), name)
    except InputError:  # no run yet, or a damaged one, which claiming the folder reports
        return default
    if stored is None or stored == default:
        return default
    announce(f"The run in {out} began with {name} {excerpt(stored)}, which is kept.")
    return stored


def _setting(record: dict[str, Any], name: str) -> Any:
    value = record["settings"].get(name)
    return _IMPLIED.get(name) if value is None else value


def _stated(value: Any) -> Any:
    """Drop the options that are unset, so that a new option leaves stored runs the same."""
    if isinstance(value, dict):
        stated = {name: _stated(part) for name, part in value.items()}
        return {name: part for name, part in stated.items() if part is not None} or None
    if isinstance(value, list):
        return list(map(_stated, value)) or None
    return value


def _check_same_run(folder: Path, record: dict[str, Any]) -> dict[str, Any] | None:
    if not (folder / "run.json").exists():
        for pattern in [*OUTPUTS[record["command"]], "checkpoint/*.npz"]:
            for path in folder.glob(pattern):
                raise InputError(f"{path} exists and belongs to no recorded run.")
        return None
    stored = read_record(folder)
    prefix = f"{folder} holds a different run"
    if stored["command"] != record["command"]:
        raise InputError(f"{prefix}, made by `{stored['command']}`.")
    for name in record["settings"] | stored["settings"]:
        old, value = _setting(stored, name), _setting(record, name)
        if _stated(old) != _stated(value):
            if name == "graph":
                raise InputError(f"{prefix}, on another graph or on one read with other flags.")
            if old is None or value is None:
                state = "without" if old is None else "with"
                raise InputError(f"{prefix}, which was made {state} {name}.")
            if len(str(old)) > 40 or len(str(value)) > 40:
                raise InputError(f"{prefix}, which differs in its {name}.")
            raise InputError(f"{prefix}, with {name} {excerpt(old)}, not {excerpt(value)}.")
    for name, value in record["amounts"].items():
        if not isinstance(old := stored["amounts"].get(name), int) or old > value:
            raise InputError(f"{prefix}, with {old} {name}, more than the {value} asked for.")
    return stored


def _clear(folder: Path, command: str) -> None:
    patterns = ["checkpoint/*.npz", *OUTPUTS[command]]
    with suppress(InputError):
        patterns += OUTPUTS[read_record(folder)["command"]]
    remove(folder, patterns)


def graph_run(command: str, source: Any, graph: Graph, settings: Mapping[str, Any]) -> Run:
    sources = source if isinstance(source, list | tuple) else [source]
    files = [str(path) for path in sources if isinstance(path, str | os.PathLike)]
    return Run(command, {"graph": fingerprint(graph), **settings}, files=files)
