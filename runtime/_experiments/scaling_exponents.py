"""The exponent with which mean runtimes grow, and its margin."""

import math
from collections.abc import Sequence

import numpy as np


def fitted_exponents(nodes: np.ndarray, runtimes: Sequence[np.ndarray]) -> dict[str, float]:
    """Fit k in n^k and in n^k log n to the mean at each size. Without a margin, there is no k."""
    if len(nodes) < 2 or len(runtimes[0]) < 2:
        return dict.fromkeys(("exponent", "exponent_over_log", "exponent_margin"), math.nan)
    x, y = np.log(nodes), np.log([runs.mean() for runs in runtimes])
    leverage = (x - x.mean()) / ((x - x.mean()) ** 2).sum()
    return {
        "exponent": float((leverage * y).sum()),
        "exponent_over_log": float((leverage * (y - np.log(x))).sum()),
        "exponent_margin": _margin(leverage, runtimes),
    }


def _margin(leverage: np.ndarray, runtimes: Sequence[np.ndarray]) -> float:
    """Return the slope's 95% margin, from the relative error of each mean.

    Student's factor is that of one size's runs. Pooling the sizes' degrees of freedom would suit
    normal data, but runtimes are skewed, and the margin then covers only 94% at five or ten runs.
    """
    from scipy.special import stdtrit

    count = len(runtimes[0])
    errors = np.array([runs.std(ddof=1) / runs.mean() for runs in runtimes]) / math.sqrt(count)
    return float(stdtrit(count - 1, 0.975) * math.sqrt(((leverage * errors) ** 2).sum()))
