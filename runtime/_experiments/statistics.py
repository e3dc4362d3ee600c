"""Confidence intervals and paired tests."""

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
    """Return half the width of Student's 95% interval for the mean."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return math.nan
    return float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))


def paired_tests(values: Mapping[str, np.ndarray]) -> Iterator[PairedTest]:
    """Test each pair by Wilcoxon's two-sided signed-rank test, with Holm's correction over all."""
    from scipy.stats import rankdata, wilcoxon

    pairs = {(a, b): values[a] - values[b] for a, b in combinations(values, 2)}
    p_values = [float(wilcoxon(d[d != 0]).pvalue) if d.any() else 1.0 for d in pairs.values()]
    for (first, second), p, corrected in zip(pairs, p_values, holm(p_values)):
        differences = pairs[first, second]
        differing = differences[differences != 0]
        first_is_higher = (np.sign(differing) * rankdata(np.abs(differing))).sum() > 0
        lower = second if first_is_higher else first
        yield PairedTest(
            first=first,
            second=second,
            pairs=len(differences),
            median_difference=np.median(differences),
            p_value=p,
            p_holm=corrected,
            better=lower if corrected < LEVEL else None,
        )


def holm(p_values: list[float]) -> np.ndarray:
    """Apply Holm's correction, which bounds the chance of any false finding among the tests."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def units_needed(contestants: int) -> int:
    """Return the fewest graphs, or runs on one graph, with which a test can name a winner.

    If one contestant wins all n times, p is 2 / 2ⁿ, which Holm multiplies by the number of pairs.
    """
    return next(n for n in count(1) if math.comb(contestants, 2) * 2 / 2**n < LEVEL)
