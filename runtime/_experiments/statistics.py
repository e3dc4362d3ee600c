"""Confidence intervals, fitted exponents and paired tests."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

LEVEL = 0.05


class PairedTest(NamedTuple):
    first: str
    second: str
    pairs: int
    median_difference: float
    p_value: float
    p_holm: float
    better: str | None  # the one with the lower values, if p_holm is below the level


def margin(values: np.ndarray) -> float:
    """Half the width of Student's 95% interval for the mean."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return math.nan
    return float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))


def slope(x: np.ndarray, y: np.ndarray, errors: np.ndarray) -> tuple[float, float]:
    """The least-squares slope, and the 95% margin that the standard `errors` of y give it."""
    if len(x) < 2:
        return math.nan, math.nan
    leverage = (x - x.mean()) / ((x - x.mean()) ** 2).sum()
    return float((leverage * y).sum()), 1.96 * math.sqrt(((leverage * errors) ** 2).sum())


def paired_tests(values: Mapping[str, np.ndarray]) -> Iterator[PairedTest]:
    """Wilcoxon's two-sided signed-rank test of each pair, with Holm's correction over all."""
    from scipy.stats import rankdata, wilcoxon

    pairs = {(a, b): values[a] - values[b] for a, b in combinations(values, 2)}
    p_values = [float(wilcoxon(d[d != 0]).pvalue) if d.any() else 1.0 for d in pairs.values()]
    for (names, differences), p, corrected in zip(pairs.items(), p_values, holm(p_values)):
        differing = differences[differences != 0]
        first_is_higher = (np.sign(differing) * rankdata(np.abs(differing))).sum() > 0
        better = names[int(first_is_higher)] if corrected < LEVEL else None
        yield PairedTest(*names, len(differences), np.median(differences), p, corrected, better)


def holm(p_values: list[float]) -> np.ndarray:
    """Holm's correction, which bounds the chance of any false finding among all the tests."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def units_needed(mutations: int) -> int:
    """The fewest graphs, or runs on one graph, with which `paired_tests` can name a winner.

    If one mutation wins all n times, p is 2 / 2ⁿ, which Holm multiplies by the number of pairs.
    """
    return next(n for n in count(1) if math.comb(mutations, 2) * 2 / 2**n < LEVEL)
