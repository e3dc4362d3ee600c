"""Which tree of a front: limits on the totals, the best in one weight, and the knee."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import real_number
from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph, weight_columns
from edgebias._output import number_text


class Limit(NamedTuple):
    weight: int
    side: int  # 1 for at most, -1 for at least
    value: float

    def text(self, graph: Graph) -> str:
        bound = "at most" if self.side > 0 else "at least"
        return f"{graph.weight_names[self.weight]} {bound} {number_text(self.value)}"


def weight_number(graph: Graph, flag: str, name: Any) -> int:
    """A weight by its name in the graph or in front.csv, in any case if that is not ambiguous."""
    for names in (graph.weight_names, list(weight_columns(graph, graph.weights[:0]))):
        alike = [i for i, other in enumerate(names) if other.casefold() == str(name).casefold()]
        if name in names or len(alike) == 1:
            return names.index(name) if name in names else alike[0]
    known = ", ".join(map(excerpt, graph.weight_names))
    raise InputError(f"{flag}: there is no weight {excerpt(name)}. The weights are {known}.")


def read_limits(graph: Graph, at_most: Any, at_least: Any) -> list[Limit]:
    return [
        Limit(weight_number(graph, flag, name), side, real_number(f"{flag} {name}", value))
        for flag, side, given in (("--at-most", 1, at_most), ("--at-least", -1, at_least))
        for name, value in _pairs(flag, given)
    ]


def _pairs(flag: str, given: Any) -> list[tuple[Any, Any]]:
    if given is None or isinstance(given, Mapping):
        return list((given or {}).items())
    pairs = []
    texts = "\n".join(map(str, given if isinstance(given, list | tuple) else [given]))
    for text in re.sub(r"(=[^,=\n]*),(?=.+=)", r"\1\n", texts).splitlines():  # a=1,b=2 is two
        name, _, value = text.rpartition("=")
        if not name:
            raise InputError(f"{flag} takes NAME=X, such as cost=500, not {excerpt(text)}.")
        pairs.append((name.strip(), value))
    return pairs


def excess(vectors: np.ndarray, limits: list[Limit]) -> np.ndarray:
    """By how much each tree misses the limits, with each weight measured by its range."""
    total = np.zeros(len(vectors))
    for weight, side, value in limits:
        totals = vectors[:, weight]
        missed = np.maximum(side * (totals - value), 0) / (np.ptp(totals) or 1)
        total += np.where(side * totals > side * value, np.maximum(missed, 1e-300), 0)
    return total


def knee(losses: np.ndarray) -> int:
    """The point of the least sum, with each weight scaled from 0 at its best to 1 at its worst.

    With two weights, it lies farthest from the line between the front's ends. A front that does
    not bulge towards the ideal has its least sum at an end; then the most balanced point is taken.
    """
    spread = np.ptp(losses, axis=0)
    # Rounding lets ties be ties in any units.
    scaled = ((losses - losses.min(axis=0)) / np.where(spread, spread, 1)).round(12)
    sums, worst = scaled.sum(axis=1).round(10), scaled.max(axis=1)
    ends = (scaled[:, spread > 0] == 0).any(axis=1)
    bulges = sums.min() < sums[ends].min(initial=np.inf)
    return int(np.lexsort((worst, sums) if bulges else (sums, worst))[0])
