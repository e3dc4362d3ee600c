"""An estimate of p(r): one class, size, ranking and statistic."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

STATISTICS = ("share", "membership")
UNIT = 2.0**-40  # of a tally's sums


class Key(NamedTuple):
    graph_class: str
    nodes: int
    ranking: str
    statistic: str

    def columns(self) -> dict[str, Any]:
        return dict(zip(("class", "nodes", "ranking", "statistic"), self))


@dataclass(frozen=True)
class Curve:
    """An estimate of p(r). The arrays have an entry for each rank that occurs."""

    key: Key
    objectives: int
    ranks: np.ndarray
    probability: np.ndarray
    std_error: np.ndarray
    instances: np.ndarray
    max_degree: int | str | None = None

    def columns(self) -> dict[str, Any]:
        """Return the rows of estimates.csv."""
        return self.key.columns() | {
            "rank": self.ranks,
            "probability": self.probability,
            "std_error": self.std_error,
            "instances": self.instances,
            "objectives": self.objectives,
            **limit_column(self.max_degree),
        }

    def band(self) -> tuple[np.ndarray, np.ndarray]:
        """Return a 95% interval for p at each rank, or NaN where only one graph has the rank.

        Values crowd at 0 and 1, so a few graphs often show no spread at all, and a normal or t
        interval is far too narrow. This one adds half a graph with the value 0 and half a graph
        with 1, and takes the beta distribution with the mean and variance of their Bayesian
        bootstrap. For values of only 0 and 1, that is Jeffreys' interval for a proportion.
        It errs on the wide side, most of all for `level`, whose values are means already.
        """
        from scipy.special import betaincinv

        count, p = self.instances.astype(float), self.probability
        squares = count * ((count - 1) * self.std_error**2 + p**2)
        mean = (count * p + 0.5) / (count + 1)
        variance = ((squares + 0.5) / (count + 1) - mean**2) / (count + 2)
        size = mean * (1 - mean) / variance - 1
        low, high = (betaincinv(mean * size, (1 - mean) * size, q) for q in (0.025, 0.975))
        return np.minimum(low, p), np.maximum(high, p)


def limit_column(max_degree: int | str | None) -> dict[str, int | str]:
    """Return the last column of a study's tables, which only a study under a limit has."""
    return {} if max_degree is None else {"max_degree": max_degree}


def sums_at(tally: dict[str, np.ndarray], key: Key, ranks: np.ndarray) -> np.ndarray:
    """Return three rows: how often each of the rising `ranks` occurs, its sum and its squares."""
    occurs, sums = tally[f"{key.ranking}_occurs"], tally[f"{key.ranking}_sums"]
    result = np.zeros((3, len(ranks)))
    counted, summed = np.searchsorted(ranks, [len(occurs), len(sums)])
    result[0, :counted] = occurs[ranks[:counted]]
    result[1:, :summed] = sums[ranks[:summed], STATISTICS.index(key.statistic) :: 2].T * UNIT
    return result


def curve_of(
    tally: dict[str, np.ndarray], key: Key, objectives: int, max_degree: int | str | None = None
) -> Curve:
    """Turn a tally's sums into means and standard errors."""
    ranks = np.flatnonzero(tally[f"{key.ranking}_occurs"])
    count, total, squares = sums_at(tally, key, ranks)
    mean = total / count
    variance = squares / count - mean**2
    variance[variance < 2 * UNIT] = 0  # no more than the sums' own rounding
    std_error = np.sqrt(variance / np.where(count > 1, count - 1, np.nan))
    # Twelve decimals are what the sums resolve.
    return Curve(
        key=key,
        objectives=objectives,
        ranks=ranks,
        probability=mean.round(12),
        std_error=std_error.round(12),
        instances=count.astype(np.int32),
        max_degree=max_degree,
    )
