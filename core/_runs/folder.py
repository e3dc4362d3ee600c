"""A folder that holds one run: its lock and its record."""

import json
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from edgebias._errors import LOG, InputError, announce, excerpt
from edgebias._graph import Graph, fingerprint
from edgebias._output import TEMPORARY_PATTERN, PathLike, read_json, write_json
from edgebias._runs.outputs import OUTPUTS, remove
from edgebias._runs.recognition import (
    Behaviour,
    OwnCode,
    has_edited_code,
    note_stray_randomness,
    recognised,
    without_code_digests,
)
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
    def folder(
        self, out: PathLike | None, force: bool, own: Collection[OwnCode] = ()
    ) -> Iterator[Path | None]:
        """Claim `out` for this run, which calls the user's `own` code, and say if it goes on."""
        if out is None:
            yield None
            note_stray_randomness(own)  # afterwards, so that the run's calls are the code's first
            return
        folder = Path(out)
        with locked(folder):
            # Work that rests on a user's code or on the clock may be stale without a sign of it.
            if force and (own or self.settings.get("time_limit")) and _has_saved_work(folder):
                _clear(folder, self.command)
            self.claim(folder, force, own)
            if _has_saved_work(folder):
                _say_reused(folder, own)
            yield folder

    def claim(self, folder: Path, force: bool, own: Collection[OwnCode] | None) -> None:
        """Record this run in a locked folder. `own` is None if its code is no longer at hand."""
        run = replace(self, **json.loads(json.dumps(vars(self), default=str)))
        try:
            run, trials = _going_on(run, folder, own)
        except InputError as error:
            if not force:
                advice = "Use another --out, or --force to replace it."
                raise InputError(f"{error} {advice}") from None
            _clear(folder, run.command)
            run, trials = _going_on(run, folder, own)
        record = {"format": "edgebias run", "format_version": FORMAT_VERSION}
        record |= {"version": __version__, **vars(run)}
        if trials:
            record["trials"] = trials
        write_json(folder / "run.json", record)

    def following(self, stored: "Run", folder: Path) -> "Run":
        """Return what run.json is to hold if this run goes on from `stored`, or refuse."""
        prefix = f"{folder} holds a different run"
        for name, old, value in _differences(stored, self):
            if name == "graph":
                raise InputError(f"{prefix}, on another graph or on one read with other flags.")
            if old is None or value is None:
                state = "without" if old is None else "with"
                raise InputError(f"{prefix}, which was made {state} {name}.")
            if len(str(old)) > 40 or len(str(value)) > 40:
                raise InputError(f"{prefix}, which differs in its {name}.")
            raise InputError(f"{prefix}, with {name} {excerpt(old)}, not {excerpt(value)}.")
        for name, value in self.amounts.items():
            if not isinstance(old := stored.amounts.get(name), int) or old > value:
                raise InputError(f"{prefix}, with {old} {name}, more than the {value} asked for.")
        return self


def read_record(folder: Path) -> dict[str, Any]:
    record = read_json(folder / "run.json", "run", FORMAT_VERSION)
    settings, amounts = record.get("settings"), record.get("amounts")
    whole = all(isinstance(part, dict) for part in (settings, amounts, record.get("trials", {})))
    if not whole or str(record.get("command")) not in OUTPUTS:
        raise InputError(f"{folder / 'run.json'} is damaged: it lacks its command or settings.")
    return record


def stored_settings(out: PathLike | None, force: bool) -> dict[str, Any] | None:
    """Return the settings of the run that would go on in `out`, if there is one."""
    if out is None or force:
        return None
    try:
        return dict(read_record(Path(out))["settings"])
    except InputError:  # no run yet, or a damaged one, which claiming the folder reports
        return None


def inherited(out: PathLike | None, force: bool, name: str, given: Any, default: Any) -> Any:
    """Settle a setting: as `given`, or else as the run in `out` began, or else the default."""
    if given is not None:
        return given
    settings = stored_settings(out, force)
    stored = None if settings is None else _setting(settings, name)
    if stored is None or stored == default:
        return default
    announce(f"The run in {out} began with {name} {excerpt(stored)}, which is kept.")
    return stored


def _setting(settings: Mapping[str, Any], name: str) -> Any:
    value = settings.get(name)
    return _IMPLIED.get(name) if value is None else value


def same_setting(first: Any, second: Any) -> bool:
    """Compare two values from run.json. A user's code counts by its name alone here."""
    first, second = (_stated(without_code_digests(value)) for value in (first, second))
    return bool(first == second)


def _stated(value: Any) -> Any:
    """Drop the options that are unset, so that a new option leaves stored runs the same."""
    if isinstance(value, dict):
        stated = {name: _stated(part) for name, part in value.items()}
        return {name: part for name, part in stated.items() if part is not None} or None
    if isinstance(value, list):
        return list(map(_stated, value)) or None
    return value


def _differences(stored: Run, run: Run) -> Iterator[tuple[str, Any, Any]]:
    """Yield the name, the stored value and the present value of each setting that differs."""
    for name in {**run.settings, **stored.settings}:
        old, value = _setting(stored.settings, name), _setting(run.settings, name)
        if not same_setting(old, value):
            yield name, without_code_digests(old), without_code_digests(value)


def _going_on(
    run: Run, folder: Path, own: Collection[OwnCode] | None
) -> tuple[Run, dict[str, Behaviour]]:
    """Check that the folder is free or holds this run. Return the run and the trials to record."""
    if not (folder / "run.json").exists():
        for pattern in [*OUTPUTS[run.command], "checkpoint/*.npz"]:
            for path in folder.glob(pattern):
                raise InputError(f"{path} exists and belongs to no recorded run.")
        return run, recognised(own or (), {}, edited=False, folder=None)
    record = read_record(folder)
    if record["command"] != run.command:
        raise InputError(f"{folder} holds a different run, made by `{record['command']}`.")
    stored = Run(run.command, record["settings"], record["amounts"])
    run = run.following(stored, folder)
    edited, known = has_edited_code(stored.settings, run.settings), record.get("trials", {})
    if edited and own is None:
        raise InputError(f"{folder} holds a different run, made with other code of yours.")
    trials = known | recognised(own or (), known, edited=edited, folder=folder)
    if stored.amounts != run.amounts or any(_differences(stored, run)):
        remove(folder, OUTPUTS[run.command])  # they would contradict the new run.json
    return run, trials


def _has_saved_work(folder: Path) -> bool:
    return any(folder.glob("checkpoint/*.npz"))


def _say_reused(folder: Path, own: Collection[OwnCode]) -> None:
    message = f"Reusing the work saved in {folder}."
    if own:  # Python shows this level unless it is told not to
        advice = "An edit to rarely used code of yours can go unnoticed; force=True starts afresh."
        LOG.warning("%s %s", message, advice)
    else:
        announce(message)


def _clear(folder: Path, command: str) -> None:
    patterns = ["checkpoint/*.npz", *OUTPUTS[command]]
    with suppress(InputError):
        patterns += OUTPUTS[read_record(folder)["command"]]
    remove(folder, [*patterns, "run.json"])


def graph_run(command: str, source: Any, graph: Graph, settings: Mapping[str, Any]) -> Run:
    sources = source if isinstance(source, list | tuple) else [source]
    files = [str(path) for path in sources if isinstance(path, str | os.PathLike)]
    return Run(command, {"graph": fingerprint(graph), **settings}, files=files)
