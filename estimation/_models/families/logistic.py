"""β / (1 + exp((t - midpoint)/scale))."""

import numpy as np

from edgebias.estimation._models.families.family import Formula


def _log_shape(t: np.ndarray, midpoint: float, scale: float) -> np.ndarray:
    return -np.logaddexp(0, (t - midpoint) / scale)


def _guess(mean: float) -> tuple[float, ...]:
    return (mean, mean / 2)


FAMILY = Formula(
    label="logistic",
    expression="beta / (1 + exp(({t} - midpoint) / scale))",
    signs={"beta": True, "midpoint": False, "scale": True},
    shape=_log_shape,
    guess=_guess,
)
