"""When a run of `solve` stops."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from edgebias._checks import as_numbers, real_number, whole_number
from edgebias._columns import find_weight
from edgebias._errors import InputError, excerpt
from edgebias._formats import read_numbers
from edgebias._graph import Graph, weight_columns
from edgebias.fronts.solvers import checked_front
from edgebias.runtime._gsemo import MOST_EDGES

NO_LIMIT = 2**62
_DEFAULT_ITERATIONS = 1_000_000
_EDGES_COPIED = 10**9  # by all the children of a bare run, each of which copies its parent
_TREES_BY_DEFAULT = 20_000
# In all the trees of a population together.
_EDGES_BY_DEFAULT, _EDGES_IF_BARE = 2_000_000, 2**26


@dataclass(frozen=True)
class Stopping:
    """A run ends at the first of these that is not None."""

    iterations: int | None
    seconds: float | None
    until: Any = None  # "exact", or the targets as rows
    by_default: bool = False  # the user set no limit

    @classmethod
    def checked(cls, iterations: Any, time_limit: Any) -> "Stopping":
        """Check the limits that do not depend on the graph."""
        if time_limit is not None:
            time_limit = real_number("--time-limit", time_limit, 0)
        if iterations is not None:
            iterations = whole_number("iterations", iterations, 0, NO_LIMIT)
        return cls(iterations, time_limit)

    def for_graph(self, graph: Graph, until: Any, bare: bool) -> "Stopping":
        """Add `until`, or the default. A `bare` run on a large graph makes fewer children."""
        if until is not None or self.iterations is not None or self.seconds is not None:
            return replace(self, until=_checked_until(until, graph))
        iterations = _DEFAULT_ITERATIONS
        if bare:
            iterations = min(iterations, _EDGES_COPIED // graph.nodes)
        return Stopping(iterations, seconds=None, by_default=True)

    def most_trees(self, nodes: int, start: int, bare: bool) -> int:
        """Bound a population that has `start` trees at first. It may always grow by a quarter.

        From a good start, most children of a large graph are kept, and each holds n edges.
        """
        if not bare or self.until is not None:
            most = MOST_EDGES // nodes
        elif self.by_default:
            most = min(_TREES_BY_DEFAULT, _EDGES_BY_DEFAULT // nodes)
        else:
            most = _EDGES_IF_BARE // nodes
        return max(most, start + start // 4 + 16)

    def record(self) -> dict[str, Any]:
        """Return the settings for run.json."""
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
            return read_numbers(until, _headings(graph))
        until = _typed_totals(str(until), graph)
    targets = np.atleast_2d(as_numbers("until", getattr(until, "vectors", until)))
    has_shape = targets.shape[1:] == (graph.objectives,) and targets.size > 0
    if not has_shape or not np.isfinite(targets).all():
        raise InputError(f"--until needs points of {graph.objectives} finite number(s) each.")
    return targets


def _headings(graph: Graph) -> list[str]:
    """Return the names that the weights have in front.csv."""
    return list(weight_columns(graph, graph.weights[:0]))


def _typed_totals(text: str, graph: Graph) -> list[float]:
    """Read "12,3.5" in the order of the weights, or "cost=12,risk=3.5" in any order."""
    totals = _named_totals(text, graph) if "=" in text else text.split(",")
    try:
        return [float(total) for total in totals]
    except ValueError:
        raise _unclear(text, graph) from None


def _named_totals(text: str, graph: Graph) -> list[str]:
    """Put the totals of "cost=12,risk=3.5" in the order of the weights."""
    totals: dict[int, str] = {}
    name_so_far = ""  # a weight's name may hold commas
    for part in text.split(","):
        name, equals, total = (name_so_far + part).rpartition("=")
        name_so_far = "" if equals else total + ","
        if equals:
            weight = find_weight("--until", name.strip(), graph.weight_names, _headings(graph))
            if weight in totals:
                raise _unclear(text, graph)
            totals[weight] = total
    if name_so_far or len(totals) < graph.objectives:
        raise _unclear(text, graph)
    return [totals[weight] for weight in range(graph.objectives)]


def _unclear(text: str, graph: Graph) -> InputError:
    names = ", ".join(map(excerpt, graph.weight_names))
    return InputError(f"--until {text!r} is not exact, a file, or a total for each of {names}.")
