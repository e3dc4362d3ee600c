"""The three front methods as plain calls on a minimised graph, with no files or run records."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from edgebias._errors import InputError
from edgebias._graph import Graph
from edgebias.fronts import exact  # loads lazily
from edgebias.fronts.supported import supported_front, undominated
from edgebias.fronts.sweep import Sweep, checked_steps
from edgebias.fronts.trees import Summands, Trees

FRONTS = ("grid", "supported", "exact")


class Found(NamedTuple):
    """A tree for each point, sorted by the points."""

    trees: Trees
    vectors: np.ndarray
    complete: bool
    details: Mapping[str, np.ndarray]  # more columns for front.csv
    rounded: tuple[str, ...]  # the weights whose totals floats cannot hold or tell apart


def checked_front(method: str, steps: int | None, objectives: int) -> int | None:
    """Return the sweep's steps, or None for the other methods."""
    if method == "grid":
        return checked_steps(steps, objectives)
    if steps is not None:
        raise InputError(f"--steps goes with the grid front, not with the {method} one.")
    if method == "supported" and objectives != 2:
        others = "grid or the exact front" if objectives <= exact.MOST_WEIGHTS else "grid front"
        raise InputError(
            f"The supported front needs exactly two weights, and the graph has {objectives}. "
            f"Use the {others}{', or pick two with --weights' * (objectives > 2)}."
        )
    if objectives > exact.MOST_WEIGHTS:
        raise InputError(
            f"The exact front takes up to {exact.MOST_WEIGHTS} weights, and the graph has "
            f"{objectives}. Use the grid front, or pick fewer with --weights."
        )
    return None


def swept_trees(sweep: Sweep) -> Found:
    rounded = rounded_weights(sweep.graph, sweep.summands, sweep.vectors, merged=False)
    return Found(sweep.differences, sweep.vectors, True, {}, rounded)


def supported_trees(
    graph: Graph, deadline: float = np.inf, keep_on_interrupt: bool = False
) -> Found:
    """The extreme supported points of two weights. `deadline` is a time of `time.monotonic`."""
    summands = Summands.of(graph)
    supported = supported_front(graph, summands, deadline, keep_on_interrupt)
    trees, vectors = supported.differences, summands.vectors(supported.differences)
    kept = undominated(vectors)
    lambdas = np.concatenate([[1], supported.breaks[kept[:-1]], [0]])
    details = {"lambda_min": lambdas[1:], "lambda_max": lambdas[:-1]}
    merged = len(kept) < len(trees)
    rounded, complete = rounded_weights(graph, summands, vectors, merged), supported.complete.all()
    return Found(
        trees.take(kept) if merged else trees, vectors[kept], bool(complete), details, rounded
    )


def rounded_weights(
    graph: Graph, summands: Summands, vectors: np.ndarray, merged: bool
) -> tuple[str, ...]:
    """The weights to blame for lost digits, or for distinct points that rounding has `merged`."""
    rounded = summands.overflows(vectors)
    if merged and not rounded.any():
        rounded = ~summands.whole
    return tuple(name for name, flag in zip(graph.weight_names, rounded) if flag)


def front_trees(graph: Graph, method: str) -> Trees:
    """The trees of the whole supported or exact front, however long they take."""
    if method == "supported":
        return supported_front(graph, Summands.of(graph)).differences
    return exact.exact_front(graph).trees
