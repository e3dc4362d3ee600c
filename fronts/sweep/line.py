"""The steps of a sweep with two weights, and the log of the steps at which each edge is used."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, inlined


class Line(NamedTuple):
    """The graph, whose edges cost k·w1 + (steps - k)·w2 at step k."""

    ends: np.ndarray
    weights: np.ndarray
    steps: int
    by_first: np.ndarray  # the edges by w1
    by_second: np.ndarray


class Log(NamedTuple):
    """`edge[i]` is in the trees of the steps from `first[i]` up to `stop[i]`."""

    edge: np.ndarray
    first: np.ndarray
    stop: np.ndarray
    latest: np.ndarray  # for each edge of the graph, its last entry plus 1, or 0
    size: np.ndarray


@inlined
def cost_at(line: Line, k: int, edge: int) -> float:
    cost: float = k * line.weights[edge, 0] + (line.steps - k) * line.weights[edge, 1]
    return cost


@inlined
def record(log: Log, edge: int, first: int, stop: int) -> None:
    """Log an edge for a range, by lengthening its last entry if that ends at `first`."""
    entry = INDEX(log.latest[edge] - 1)
    if not log.latest[edge] or log.stop[entry] != first:
        entry = INDEX(log.size[0])
        log.edge[entry], log.first[entry] = edge, first
        log.latest[edge] = log.size[0] = entry + 1
    log.stop[entry] = stop
