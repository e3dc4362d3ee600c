"""When a run of `solve` stops."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._checks import as_numbers, real_number, whole_number
from edgebias._errors import InputError
from edgebias._formats import read_numbers
from edgebias._graph import Graph, weight_columns
from edgebias.estimation._fronts import checked_front

DEFAULT_ITERATIONS = 1_000_000
NO_LIMIT = 2**62


@dataclass(frozen=True)
class Limits:
    """A run ends at the first of these that is not None."""

    iterations: int | None
    seconds: float | None
    until: Any  # "exact", or the targets as rows

    @classmethod
    def checked(cls, iterations: Any, time_limit: Any, until: Any) -> "Limits":
        """`until` is checked later, by `checked_until`, since that needs the graph."""
        if time_limit is not None:
            time_limit = real_number("--time-limit", time_limit, 0)
        if iterations is not None:
            iterations = whole_number("iterations", iterations, 0, NO_LIMIT)
        elif time_limit is None and until is None:
            iterations = DEFAULT_ITERATIONS
        return cls(iterations, time_limit, until)

    def record(self) -> dict[str, Any]:
        until = self.until.tolist() if isinstance(self.until, np.ndarray) else self.until
        return {"iterations": self.iterations, "time_limit": self.seconds, "until": until}


def checked_until(until: Any, graph: Graph) -> Any:
    """Return None, "exact", or the targets as rows."""
    if until is None:
        return None
    if isinstance(until, str) and until.lower() == "exact":
        if graph.objectives > 2:
            checked_front("exact", None, graph.objectives)
        return "exact"
    if isinstance(until, str | os.PathLike):
        if Path(until).exists():
            return read_numbers(until, list(weight_columns(graph, graph.weights)))
        try:
            until = [float(text) for text in str(until).split(",")]
        except ValueError:
            raise InputError(
                f"--until {str(until)!r} is not exact, a number for each weight, or a file."
            ) from None
    targets = np.atleast_2d(as_numbers("until", getattr(until, "vectors", until)))
    if (
        targets.shape[1:] != (graph.objectives,)
        or not targets.size
        or not np.isfinite(targets).all()
    ):
        raise InputError(f"--until needs points of {graph.objectives} finite number(s) each.")
    return targets
