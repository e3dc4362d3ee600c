"""β·exp(-rate·t)."""

import numpy as np

from edgebias.estimation._models.families.family import Formula


def _log_shape(t: np.ndarray, rate: float) -> np.ndarray:
    return -rate * t


def _guess(mean: float) -> tuple[float, ...]:
    return (1 / mean,)


FAMILY = Formula(
    label="exponential",
    expression="beta * exp(-rate * {t})",
    signs={"beta": True, "rate": False},
    shape=_log_shape,
    guess=_guess,
)
