"""The `fit` command: fits, models and figures again, from estimates.csv."""

import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from edgebias._errors import InputError, warn
from edgebias._output import PathLike
from edgebias._runs import Arrays, Checkpoint, Run, Workers, locked, read_record
from edgebias.estimation._models import (
    GROUPS,
    STATISTICS,
    Curve,
    OwnCurves,
    curve_of,
    fit_curve,
    group_name,
    own_families,
)
from edgebias.estimation._study.estimate_result import Study
from edgebias.estimation._study.estimates_file import read_estimates
from edgebias.estimation._study.tally import merged
from edgebias.fronts.ranks import RANKINGS


def fit(
    folder: PathLike,
    *,
    model: OwnCurves | None = None,
    jobs: int | None = None,
    figures: bool = True,
) -> Study:
    """Fit the models again to a folder's estimates.csv, and rewrite its fits, models and figures.

    Held-out errors and intervals need the sums over groups of graphs in the folder's
    checkpoint/. They are left empty for a curve that those sums do not give.

    Parameters
    ----------
    folder : path
        Written by `estimate` or `reproduce`, or just holding an estimates.csv.
    model : function, regressor, or a list or dict of them, optional
        Curves of your own to fit as well, as for `estimate`.
    jobs : int, optional
        Processes. The default is all cores.
    figures : bool
        Draw the figures again too.

    Examples
    --------
    >>> import tempfile
    >>> from edgebias.estimation import estimate
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = estimate(classes="DEG-RNDRND", nodes=9, instances=5, out=folder, figures=False)
    ...     fit(folder, figures=False)
    <Study: Fitted 5 models to 1 curve of p(r).>
    """
    folder, workers = Path(folder), Workers(jobs)
    if not (folder / "estimates.csv").is_file():
        raise InputError(f"{folder} holds no estimates.csv. Run `estimate` or `reproduce` first.")
    with workers, locked(folder):
        run = _stored_run(folder)
        rankings = [*RANKINGS, *(run.settings.get("own_ranking") or ())]
        curves, seed = read_estimates(folder / "estimates.csv", rankings), run.settings.get("seed")
        own = own_families(model, seed or 0)
        if lacking := [name for name in run.settings.get("model") or () if name not in own]:
            warn(
                f"The new fits.csv lacks your own {', '.join(lacking)}, since a folder holds no "
                "code. To keep them, call fit(folder, model=...) in Python."
            )
        if run.command == "reproduce" and not _is_whole_study(curves, run):
            warn(f"{folder}: estimates.csv is not the paper's study, so Figure 3 is not redrawn.")
            run = Run("estimate", run.settings, run.amounts)
        if len(curves) < 24:
            workers.stay_small()
        tasks = (partial(fit_curve, *pair, seed, own) for pair in _with_groups(curves, run, folder))
        study = Study(curves, [fit for fits in workers.map(tasks) for fit in fits], run)
        study._write_with(workers, folder, figures=figures, estimates=False)
    return study


def _stored_run(folder: Path) -> Run:
    if not (folder / "run.json").exists():
        return Run("estimate", {})
    record = read_record(folder)
    if record["command"] not in ("estimate", "reproduce"):
        raise InputError(f"{folder} holds a run of `{record['command']}`, which has no fits.")
    return Run(record["command"], record["settings"], record["amounts"], record.get("files", ()))


def _settings(run: Run) -> list[tuple[str, int]]:
    return [(sample["class"], sample["nodes"]) for sample in run.settings.get("graphs", [])]


def _is_whole_study(curves: list[Curve], run: Run) -> bool:
    expected = {(*s, *r) for s in _settings(run) for r in itertools.product(RANKINGS, STATISTICS)}
    return {tuple(curve.key) for curve in curves} == expected


def _with_groups(
    curves: list[Curve], run: Run, folder: Path
) -> Iterator[tuple[Curve, list[Arrays]]]:
    """Pair each curve with the saved groups of graphs, if they add up to it."""
    checkpoint, settings = Checkpoint(folder), _settings(run)
    for setting, alike in itertools.groupby(curves, lambda curve: curve.key[:2]):
        groups = []
        if setting in settings:
            names = [group_name(settings.index(setting), i) for i in range(GROUPS)]
            groups = [group for group in map(checkpoint.load, names) if group is not None]
        total = merged(groups)
        for curve in alike:
            prefix = f"{curve.key.ranking}_"
            if f"{prefix}sums" in total and _agree(curve, curve_of(total, curve.key, 2)):
                yield curve, [_entries(group, ("graphs", "trees", prefix)) for group in groups]
            else:
                yield curve, []


def _entries(tally: Arrays, beginnings: tuple[str, ...]) -> Arrays:
    """Keep only what one curve needs of a tally, since it travels to a worker."""
    return {name: part for name, part in tally.items() if name.startswith(beginnings)}


def _agree(curve: Curve, other: Curve) -> bool:
    same_ranks = np.array_equal(curve.ranks, other.ranks)
    return same_ranks and np.allclose(curve.probability, other.probability, rtol=0, atol=1e-9)
