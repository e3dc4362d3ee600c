"""How well predicted shares meet the true ones, as sums that add up over graphs.

The log loss is the mean of −s·ln p − (1 − s)·ln(1 − p), for a true share s and a prediction p.
Shares lie between 0 and 1, so even a perfect prediction has a loss above 0.
"""

import numpy as np

from edgebias._runs import Arrays
from edgebias.estimation._models import r_squared

BINS = 10  # of the calibration table
_LEAST_CHANCE = 1e-6  # keeps the log loss of a curve that says "never" finite


def score_sums(shares: np.ndarray, predictions: list[np.ndarray]) -> Arrays:
    """Return the sums for some edges. All but `shares` have a row for each prediction."""
    losses, bins = [], []
    for predicted in predictions:
        chance = predicted.clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
        log_loss = -(shares * np.log(chance) + (1 - shares) * np.log1p(-chance)).sum()
        losses.append((((shares - predicted) ** 2).sum(), log_loss))
        place = (chance * BINS).astype(int)
        bins.append([np.bincount(place, values, BINS) for values in (None, predicted, shares)])
    squared_error, log_loss = np.array(losses).T
    return {
        "shares": np.array([len(shares), shares.sum(), (shares**2).sum()]),
        "squared_error": squared_error,
        "log_loss": log_loss,
        "bins": np.array(bins, float),
    }


def added(sums: Arrays, more: Arrays) -> Arrays:
    return {name: sums.get(name, 0) + part for name, part in more.items()}


def scores(sums: Arrays, row: int) -> tuple[float, float]:
    """Return R² and the mean log loss of one prediction."""
    edges, total, squares = sums["shares"].tolist()
    if not edges:
        return np.nan, np.nan
    variance = round(squares / edges - (total / edges) ** 2, 14)
    error, log_loss = (float(sums[name][row]) / edges for name in ("squared_error", "log_loss"))
    return r_squared(error, variance), log_loss


def calibration(sums: Arrays, row: int) -> list[dict[str, float]]:
    """Return one prediction's mean predicted and true share, in each bin that holds an edge."""
    return [
        {"edges": int(edges), "predicted": predicted / edges, "share": share / edges}
        for edges, predicted, share in sums["bins"][row].T.tolist()
        if edges
    ]
