"""Telling whether a user's code is still the code that a folder's work was made with.

No digest of Python code can follow all that it calls, so the code is known by what it does:

1. Each run begins with a short trial from a fixed seed, whose digests run.json keeps. Code whose
   trial comes out differently has changed.
2. A trial misses a change that acts late. So if the code's own digest has changed, or the folder
   holds no trial, a whole piece of the saved work is made again, and decides.
3. Code that does not even repeat its own trial is known by its digest alone.
"""

import copy
import hashlib
import json
import random
import re
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import InputError, warn

TRIAL_ITERATIONS = (4, 16, 64, 256, 1024, 4096)  # at which the trial of a search is looked at
_KEPT_TRIAL_SECONDS, _PASSING_TRIAL_SECONDS = 0.25, 0.02  # after which no further step begins
_CODE_DIGEST = re.compile(r' [0-9a-f]{16}(?=[ "])')  # as it follows a function's name in JSON

# The digest of each step of a trial, or None if two trials differ.
Behaviour = list[str] | None


class OwnCode(NamedTuple):
    """Something of the user's that a run calls: an operator, algorithm, ranking or curve."""

    title: str  # such as "the ranking 'total'", for messages and for run.json
    subject: Any
    # Uses `subject` from a fixed seed, and yields what comes of it, in ever longer steps.
    trial: Callable[[Any], Iterator[np.ndarray]]
    # Makes work in this folder again, and says whether it is as saved, or None if it cannot tell.
    # The default is for code on which no saved work rests.
    remade_alike: Callable[[Path], bool | None] = lambda folder: True


def without_code_digests(setting: Any) -> Any:
    """Leave only the names of the user's functions in a setting."""
    return json.loads(_CODE_DIGEST.sub("", json.dumps(setting, default=str)))


def has_edited_code(stored: Mapping[str, Any], settings: Mapping[str, Any]) -> bool:
    """Whether the stored settings hold a digest of code that the present ones lack."""
    then, now = (set(_CODE_DIGEST.findall(json.dumps(one))) for one in (stored, settings))
    return not then <= now


def note_stray_randomness(own: Collection[OwnCode]) -> None:
    """Make brief trials, for a run without a folder."""
    for code in own:
        _behaviour(code, None, _PASSING_TRIAL_SECONDS)


def recognised(
    own: Collection[OwnCode], known: Mapping[str, Behaviour], *, edited: bool, folder: Path | None
) -> dict[str, Behaviour]:
    """Return the trials to keep. Refuse code that does not do what it did for the `folder`."""
    trials = {}
    for code in own:
        then = known.get(code.title)
        now = trials[code.title] = _behaviour(code, then, _KEPT_TRIAL_SECONDS)
        if folder is None or (then and now == then and not edited):
            continue
        if then and now != then:
            alike: bool | None = False
        else:
            alike = None if now is None else code.remade_alike(folder)
        if alike is False:
            raise InputError(
                f"{folder} holds a different run, in which {code.title} gave other results than "
                "it gives now."
            )
        if alike is None and edited:
            raise InputError(
                f"{folder} may hold a different run: your code has been edited, and the work of "
                f"{code.title} cannot be made again to check it."
            )
        if alike is None and now is not None:
            warn(
                f"The saved work of {code.title} did not come out the same again, which a time "
                "limit can explain. If you have changed its code or settings, use force=True."
            )
    return trials


def _behaviour(code: OwnCode, known: Behaviour, seconds: float) -> Behaviour:
    """Make a trial, and make it again unless it is as `known`."""
    subject = code.subject
    with suppress(Exception):  # an object that learns must start the real run as it was given
        subject = copy.deepcopy(subject)
    with _global_generators_kept():
        steps = _digests(code, subject)
        first = list(islice(steps, len(known)) if known else _within(seconds, steps))
        if first == known or first == list(islice(_digests(code, subject), len(first))):
            return first
    warn(
        f"Two trials of {code.title} from the same seed gave different results, so it draws "
        "random numbers from elsewhere than `rng`, or remembers earlier calls. Its results cannot "
        "be repeated, and a run folder may not notice when it changes."
    )
    return None


def _digests(code: OwnCode, subject: Any) -> Iterator[str]:
    """Digest each step. An error ends the trial; the run itself reports it, with its place."""
    with suppress(Exception):
        for step in code.trial(subject):
            # The last digits of a power or a logarithm may depend on the processor.
            mantissas, exponents = np.frexp(np.asarray(step, float))
            rounded = np.ldexp(mantissas.round(8), exponents) + 0.0
            yield hashlib.sha256(np.nan_to_num(rounded).tobytes()).hexdigest()[:12]


def _within(seconds: float, steps: Iterator[str]) -> Iterator[str]:
    """Take steps until the time is up. The first, which may compile, is not timed."""
    yield from islice(steps, 1)
    deadline = time.perf_counter() + seconds
    for step in steps:
        yield step
        if time.perf_counter() > deadline:
            return


@contextmanager
def _global_generators_kept() -> Iterator[None]:
    """Let a program that seeds the global generators get what it would get without a trial."""
    numpys, pythons = np.random.get_state(), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(numpys)
        random.setstate(pythons)
