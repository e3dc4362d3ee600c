"""The three front methods as plain calls on a minimised graph, with no files or run records."""

from collections.abc import Sequence

import numpy as np

from edgebias._checks import one_of
from edgebias._errors import InputError
from edgebias._graph import Graph
from edgebias.fronts import exact  # loads lazily
from edgebias.fronts.problem import Problem
from edgebias.fronts.supported import supported_front
from edgebias.fronts.sweep import Sweep, checked_steps
from edgebias.fronts.trees import FoundTrees, Summands, Trees, rounded_weights, undominated

FRONTS = ("grid", "supported", "exact")  # as records and results name them: "grid" is the sweep


def checked_method(name: str, value: object, choices: Sequence[str] = FRONTS) -> str:
    """Return the one of `choices` that `value` spells. Both "sweep" and "grid" give "grid"."""
    if isinstance(value, str) and value.strip().lower() == "grid":
        value = "sweep"
    chosen = one_of(name, value, ["sweep" if choice == "grid" else choice for choice in choices])
    return "grid" if chosen == "sweep" else chosen


def checked_front(
    method: str, steps: int | None, objectives: int, limited: bool = False
) -> int | None:
    """Refuse what a method cannot do, and return the sweep's steps, or None for the others.

    `limited` says that there is a degree limit which some tree would exceed.
    """
    if method == "grid":
        return checked_steps(steps, objectives)
    if steps is not None:
        raise InputError(f"--steps goes with the sweep, not with the {method} front.")
    others = "the sweep or the exact front" if objectives <= exact.MOST_WEIGHTS else "the sweep"
    if method == "supported" and limited:
        raise InputError(
            "The supported front cannot honour --max-degree, as it takes plain minimum spanning "
            f"trees. Use {others}."
        )
    if method == "supported" and objectives != 2:
        if objectives > 2:
            others += ", or pick two with --weights"
        raise InputError(
            f"The supported front needs exactly two weights, and the graph has {objectives}. "
            f"Use {others}."
        )
    if objectives > exact.MOST_WEIGHTS:
        raise InputError(
            f"The exact front takes up to {exact.MOST_WEIGHTS} weights, and the graph has "
            f"{objectives}. Use the sweep, or pick fewer with --weights."
        )
    return None


def swept_trees(sweep: Sweep) -> FoundTrees:
    """Return the sweep's trees and points."""
    rounded = rounded_weights(sweep.graph, sweep.summands, sweep.vectors)
    return FoundTrees(sweep.differences, sweep.vectors, sweep.complete, rounded)


def supported_trees(
    graph: Graph, deadline: float = np.inf, keep_on_interrupt: bool = False
) -> FoundTrees:
    """Find the extreme supported points of two weights, until `deadline` in `now()`."""
    summands = Summands.of(graph)
    supported = supported_front(graph, summands, deadline, keep_on_interrupt)
    trees, vectors = supported.differences, summands.vectors(supported.differences)
    kept = undominated(vectors)  # as floats, one of two close points can dominate the other
    merged = len(kept) < len(trees)
    lambdas = np.concatenate([[1], supported.breaks[kept[:-1]], [0]])
    return FoundTrees(
        trees=trees.take(kept) if merged else trees,
        vectors=vectors[kept],
        complete=bool(supported.complete.all()),
        rounded=rounded_weights(graph, summands, vectors, merged),
        details={"lambda_min": lambdas[1:], "lambda_max": lambdas[:-1]},
    )


def front_trees(graph: Graph, method: str) -> Trees:
    """Find the trees of the whole supported or exact front, however long they take."""
    if method == "supported":
        return supported_front(graph, Summands.of(graph)).differences
    return exact.exact_front(graph).trees


def whole_front(problem: Problem, jobs: int = 1) -> FoundTrees:
    """Prove the exact front of a problem, however long that takes, or say that it has no tree."""
    start = None if problem.limit is None else problem.feasible_tree()
    found = exact.exact_front(problem.graph, problem.limit, start=start, jobs=jobs)
    if not len(found):
        raise problem.no_tree(proven=True)
    return found
