"""β·exp(-(t/scale)^shape)."""

import numpy as np

from edgebias.estimation._models.families.family import Formula


def _log_shape(t: np.ndarray, scale: float, shape: float) -> np.ndarray:
    return -((t / scale) ** shape)


def _guess(mean: float) -> tuple[float, ...]:
    return (1.5 * mean, 1.3)


FAMILY = Formula(
    label="stretched exponential",
    expression="beta * exp(-({t} / scale)^shape)",
    signs={"beta": True, "scale": True, "shape": True},
    shape=_log_shape,
    guess=_guess,
)
