"""Correctly rounded sums of floats."""

import numpy as np

from edgebias._kernels.compiling import inlined, step

PARTIALS = 48  # doubles that hold any sum of doubles exactly


@inlined
def two_sum(a: float, b: float) -> tuple[float, float]:
    """Return the rounded sum, and exactly what the rounding lost."""
    total = a + b
    virtual = total - a
    return total, (a - (total - virtual)) + (b - virtual)


@step
def rounded_sum(
    values: np.ndarray, objective: int, tree: np.ndarray, partials: np.ndarray
) -> float:
    """Return what `math.fsum` gives for one objective of a tree."""
    total = lost = size = 0.0
    for edge in tree:
        total, error = two_sum(total, values[edge, objective])
        lost, size = lost + error, size + abs(error)
    doubt = 5e-16 * len(tree) * size  # more than the rounding in `lost` itself
    if total + (lost - doubt) == total + (lost + doubt):
        return total + lost

    # The sum is close to a tie between two floats. Shewchuk's expansions (1997) decide it.
    count = 0
    for edge in tree:
        # partials[:count] rise in magnitude, do not overlap, and add up to the exact sum so far.
        total = values[edge, objective]
        kept = 0
        for i in range(count):
            total, error = two_sum(total, partials[i])
            partials[kept] = error
            kept += error != 0.0
        partials[kept] = total
        count = kept + 1

    total, error, rest = partials[count - 1], 0.0, count - 1
    while rest > 0 and error == 0.0:
        rest -= 1
        total, error = two_sum(total, partials[rest])
    # An error of exactly half a last digit is tipped over by the partials below it.
    tipped = rest > 0 and error != 0.0 and (error < 0.0) == (partials[rest - 1] < 0.0)
    if tipped and (total + 2.0 * error) - total == 2.0 * error:
        total += 2.0 * error
    return total
