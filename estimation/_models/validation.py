"""Fits of every family to a curve, with their errors on held-out graphs and an interval for β.

Graph i of a sample belongs to group i mod GROUPS, and a tally is kept for each group. Leaving
groups out gives both the cross-validation and the jackknife, in memory that does not grow.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from edgebias._runs import Arrays
from edgebias.estimation._models.families import FAMILIES
from edgebias.estimation._models.families.family import Family, Parameters
from edgebias.estimation._models.fitted_curve import Fitted
from edgebias.estimation._models.measured_curve import Curve, sums_at
from edgebias.estimation._models.own_curves import OwnFamily
from edgebias.estimation._models.points import CurvePoints, fit_figures, r_squared

GROUPS = 20
FOLDS = 5
_COARSE = 0.03  # the width of bins, relative to their rank, where a close fit is enough


class _Split(NamedTuple):
    """The curves of the graphs outside and inside one fold."""

    training: CurvePoints
    binned: CurvePoints  # the same, in coarse bins
    held: CurvePoints


def group_name(sample: int, group: int) -> str:
    """Return the name of a group's tally in the checkpoint."""
    return f"{sample}-{group}"


def fit_curve(
    curve: Curve, groups: Sequence[Arrays], seed: int | None, own: Mapping[str, OwnFamily]
) -> list[Fitted]:
    """Fit our families and the user's `own`.

    Without two groups or more, there is no held-out error and no interval.
    """
    key = curve.key
    # Far beyond the last edge ever used, p is 0 and the curves are flat: bins stand in for ranks.
    last_used = curve.ranks[curve.probability > 0].max(initial=1)
    head = int(np.searchsorted(curve.ranks, max(last_used, 12 * key.nodes), side="right"))
    every = CurvePoints(curve.ranks.astype(float), curve.probability, np.ones(len(curve.ranks)))
    points = every.binned(0.01, head)
    coarse = points.binned(_COARSE)
    shared = {"instances": float(curve.instances.max())}
    splits: list[_Split] = []
    if groups:
        graphs, trees = (sum(int(group[name]) for group in groups) for name in ("graphs", "trees"))
        shared = {"instances": graphs, "mean_trees": trees / graphs}
    if len(groups) > 1:
        sums = np.array([sums_at(group, key, curve.ranks[:head])[:2] for group in groups])
        splits = _splits(points, sums)

    fits = []
    for name, family in {**FAMILIES, **own}.items():
        start = family.fit(coarse, key.nodes, key.ranking) if family.fits_bins else None
        parameters = family.fit(points, key.nodes, key.ranking, start)
        figures = fit_figures(
            points, family.curve(parameters, points.ranks, key.nodes, key.ranking)
        )
        if splits:
            figures |= _held_out(family, parameters, curve, splits)
        if splits and name == "paper":
            figures |= _beta_interval(parameters["beta"], curve, sums)
        fit = Fitted(
            family=name,
            parameters=parameters,
            key=key,
            figures=figures | shared,
            seed=seed,
            own_family=own.get(name),
            max_degree=curve.max_degree,
        )
        fits.append(fit)
    return fits


def formula_row(curve: Curve) -> dict[str, object]:
    """Score ((n-1)/n)^r, with nothing fitted, on a curve of one objective."""
    points = CurvePoints(curve.ranks, curve.probability, np.ones(len(curve.ranks)))
    figures = fit_figures(points, Fitted("paper", {"beta": 1.0}, curve.key).curve(curve.ranks))
    return Fitted("formula", {"beta": 1.0}, curve.key, figures, max_degree=curve.max_degree).row()


def _splits(points: CurvePoints, sums: np.ndarray) -> list[_Split]:
    head, total = sums.shape[2], sums.sum(axis=0)

    def curve_from(count: np.ndarray, value: np.ndarray) -> CurvePoints:
        values = np.append(value / np.maximum(count, 1), points.values[head:])
        occurs = np.append(count > 0, np.ones(len(values) - head, bool))
        return CurvePoints(points.ranks[occurs], values[occurs], points.weights[occurs])

    folds = [sums[i::FOLDS].sum(axis=0) for i in range(min(FOLDS, len(sums)))]
    pairs = ((curve_from(*(total - fold)), curve_from(*fold)) for fold in folds)
    return [_Split(training, training.binned(_COARSE), held) for training, held in pairs]


def _held_out(
    family: Family, start: Parameters, curve: Curve, splits: list[_Split]
) -> dict[str, float]:
    setting = curve.key.nodes, curve.key.ranking
    error = variance = 0.0
    for training, binned, held in splits:
        parameters = family.fit(binned if family.fits_bins else training, *setting, start)
        error += held.squared_error(family.curve(parameters, held.ranks, *setting)) / len(splits)
        variance += held.variance() / len(splits)
    return {"holdout_r2": r_squared(error, variance), "holdout_rmse": math.sqrt(error)}


def _beta_interval(beta: float, curve: Curve, sums: np.ndarray) -> dict[str, float]:
    """Return a 95% interval for β, by the delete-a-group jackknife."""
    from scipy.special import stdtrit

    groups = len(sums)
    count, value = np.moveaxis(sums.sum(axis=0) - sums, 1, 0)
    shape = (1 - 1 / curve.key.nodes) ** curve.ranks[: sums.shape[2]] * (count > 0)
    betas = (shape * value / np.maximum(count, 1)).sum(axis=1) / (shape**2).sum(axis=1).clip(1e-300)
    margin = float(stdtrit(groups - 1, 0.975) * math.sqrt((groups - 1) * betas.var()))
    return {"beta_low": beta - margin, "beta_high": beta + margin}
