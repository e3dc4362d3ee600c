"""When a run of `solve` stops."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._checks import as_numbers, real_number, whole_number
from edgebias._errors import InputError, excerpt
from edgebias._formats import read_numbers
from edgebias._graph import Graph, weight_columns
from edgebias.fronts.solvers import checked_front

NO_LIMIT = 2**62
_DEFAULT_ITERATIONS = 1_000_000
_EDGES_COPIED = 10**9
_TREES_BY_DEFAULT = 20_000
# In all the trees of a population together.
_EDGES_BY_DEFAULT, _EDGES_IF_CHOSEN, _EDGES_AT_MOST = 2_000_000, 2**26, 2**30


@dataclass(frozen=True)
class Limits:
    """A run ends at the first of these that is not None."""

    iterations: int | None
    seconds: float | None
    until: Any = None  # "exact", or the targets as rows
    by_default: bool = False  # the user set no limit

    @classmethod
    def checked(cls, iterations: Any, time_limit: Any) -> "Limits":
        if time_limit is not None:
            time_limit = real_number("--time-limit", time_limit, 0)
        if iterations is not None:
            iterations = whole_number("iterations", iterations, 0, NO_LIMIT)
        return cls(iterations, time_limit)

    def for_graph(self, graph: Graph, until: Any, chosen: bool) -> "Limits":
        """Add `until`, or the default. A `chosen` run on a large graph makes fewer children."""
        if until is not None or self.iterations is not None or self.seconds is not None:
            return replace(self, until=_checked_until(until, graph))
        affordable = _EDGES_COPIED // graph.nodes if chosen else _DEFAULT_ITERATIONS
        return Limits(min(_DEFAULT_ITERATIONS, affordable), None, by_default=True)

    def most_trees(self, nodes: int, start: int, chosen: bool) -> int:
        """From a good start, most children of a large graph are kept, and each holds n edges."""
        if not chosen or self.until is not None:
            most = _EDGES_AT_MOST // nodes
        elif self.by_default:
            most = min(_TREES_BY_DEFAULT, _EDGES_BY_DEFAULT // nodes)
        else:
            most = _EDGES_IF_CHOSEN // nodes
        return max(most, start + start // 4 + 16)

    def record(self) -> dict[str, Any]:
        until = self.until.tolist() if isinstance(self.until, np.ndarray) else self.until
        return {"iterations": self.iterations, "time_limit": self.seconds, "until": until}


def _checked_until(until: Any, graph: Graph) -> Any:
    """Return None, "exact", or the targets as rows."""
    if until is None:
        return None
    if isinstance(until, str) and until.lower() == "exact":
        checked_front("exact", None, graph.objectives)
        return "exact"
    if isinstance(until, str | os.PathLike):
        if Path(until).exists():
            return read_numbers(until, list(weight_columns(graph, graph.weights)))
        until = _typed_totals(str(until), graph.weight_names)
    targets = np.atleast_2d(as_numbers("until", getattr(until, "vectors", until)))
    if (
        targets.shape[1:] != (graph.objectives,)
        or not targets.size
        or not np.isfinite(targets).all()
    ):
        raise InputError(f"--until needs points of {graph.objectives} finite number(s) each.")
    return targets


def _typed_totals(text: str, names: tuple[str, ...]) -> list[float]:
    """Read "12,3.5" in the order of the weights, or "cost=12,risk=3.5" in any order."""
    totals = text.split(",")
    named = {name.strip(): total for name, _, total in (part.rpartition("=") for part in totals)}
    try:
        return list(
            map(float, [named[name] for name in names] if set(named) == set(names) else totals)
        )
    except ValueError:
        raise InputError(
            f"--until {text!r} is not exact, a file, or a total for each of "
            f"{', '.join(map(excerpt, names))}."
        ) from None
