"""Confidence intervals, fitted exponents and paired tests."""

import math

import numpy as np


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


def paired_p_value(differences: np.ndarray) -> float:
    """Wilcoxon's two-sided signed-rank test."""
    from scipy.stats import wilcoxon

    return float(wilcoxon(differences[differences != 0]).pvalue) if differences.any() else 1.0


def holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's correction, which bounds the chance of any false finding among all the tests."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)
