"""A folder that holds one run: its lock and its record."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph, fingerprint
from edgebias._output import TEMPORARY_PATTERN, PathLike, read_json, write_json
from edgebias._version import __version__

FORMAT_VERSION = 1

_ESTIMATES = [
    "estimates.csv",
    "fits.csv",
    "estimates.png",
    "families.png",
    "models/*_n*_*_*_*.json",
]
_TREES = ["front.csv", "trees.csv"]
_RUNS = ["runs.csv", "summary.csv"]
# The only files that a command ever replaces or removes.
_OUTPUTS = {
    "estimate": _ESTIMATES,
    "reproduce": [*_ESTIMATES, "figure3.png", "figure3.pdf", "families.pdf", "report.md"],
    "front": [*_TREES, "edges.csv", "front.png"],
    "solve": [*_TREES, "history.csv", "solve.png"],
    "compare": [*_RUNS, "tests.csv", "history.csv", "convergence.png", "attainment.png"],
    "scaling": [*_RUNS, "scaling.png"],
}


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
                _remove(folder, _OUTPUTS[self.command])  # they would contradict the new run.json
            write_json(folder / "run.json", record)
            yield folder


def read_record(folder: Path) -> dict[str, Any]:
    record = read_json(folder / "run.json", "run", FORMAT_VERSION)
    settings, amounts = record.get("settings"), record.get("amounts")
    whole = isinstance(settings, dict) and isinstance(amounts, dict)
    if not whole or str(record.get("command")) not in _OUTPUTS:
        raise InputError(f"{folder / 'run.json'} is damaged: it lacks its command or settings.")
    return record


def _check_same_run(folder: Path, record: dict[str, Any]) -> dict[str, Any] | None:
    if not (folder / "run.json").exists():
        for pattern in [*_OUTPUTS[record["command"]], "checkpoint/*.npz"]:
            for path in folder.glob(pattern):
                raise InputError(f"{path} exists and belongs to no recorded run.")
        return None
    stored = read_record(folder)
    prefix = f"{folder} holds a different run"
    if stored["command"] != record["command"]:
        raise InputError(f"{prefix}, made by `{stored['command']}`.")
    for name in record["settings"] | stored["settings"]:
        old, value = stored["settings"].get(name), record["settings"].get(name)
        if old != value:
            if len(str(old)) > 40 or len(str(value)) > 40:
                raise InputError(f"{prefix}, which differs in its {name}.")
            raise InputError(f"{prefix}, with {name} {excerpt(old)}, not {excerpt(value)}.")
    for name, value in record["amounts"].items():
        if not isinstance(old := stored["amounts"].get(name), int) or old > value:
            raise InputError(f"{prefix}, with {old} {name}, more than the {value} asked for.")
    return stored


def _clear(folder: Path, command: str) -> None:
    patterns = ["checkpoint/*.npz", *_OUTPUTS[command]]
    with suppress(InputError):
        patterns += _OUTPUTS[read_record(folder)["command"]]
    _remove(folder, patterns)


def _remove(folder: Path, patterns: list[str]) -> None:
    for pattern in patterns:
        for path in folder.glob(pattern):
            path.unlink()


def graph_run(command: str, source: Any, graph: Graph, settings: Mapping[str, Any]) -> Run:
    files = [str(source)] if isinstance(source, str | os.PathLike) else []
    return Run(command, {"graph": fingerprint(graph), **settings}, files=files)
