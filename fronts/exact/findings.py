"""From a search's trees to the result: their totals, what is proven, and what is rounded."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees import FoundTrees, Summands, Trees, undominated


class Findings(NamedTuple):
    """A search's trees, mutually nondominated and in the order of their totals as it saw them."""

    trees: Trees
    vectors: np.ndarray  # their totals in the graph's own numbers
    proven: np.ndarray  # the point is Pareto-optimal
    proven_to_next: np.ndarray | None  # for two weights: so is the next, and none lies between
    complete: bool  # the search ran to its end
    doubtful: np.ndarray  # for each weight: whether the search's rounding may have mattered


def as_found_trees(graph: Graph, summands: Summands, findings: Findings) -> FoundTrees:
    """Make the result, which claims no more than the graph's own numbers can show."""
    trees, details = findings.trees, {"proven": findings.proven}
    if findings.proven_to_next is not None:
        details["proven_to_next"] = findings.proven_to_next
    found = FoundTrees(trees, findings.vectors, findings.complete, details=details)
    rounded = findings.doubtful
    if len(found) and not summands.whole.all():
        misread = _misread(graph, summands, trees)
        rounded = rounded | misread.any(axis=0) | _lost_digits(graph, summands, found)
        found = _doubting(found, misread.max(axis=1))
        # As floats, one of two distinct points may equal or dominate the other.
        found = found.take(undominated(found.vectors))
        if len(found) < len(trees) and not rounded.any():
            rounded = ~summands.whole
    names = tuple(name for name, flag in zip(graph.weight_names, rounded) if flag)
    return replace(found, rounded=names)


def with_swept_trees(found: FoundTrees, sweep: Sweep) -> FoundTrees:
    """Add the trees of a sweep whose points a stopped search has not matched. They are unproven."""
    vectors = np.vstack([found.vectors, sweep.vectors])
    kept = undominated(vectors)
    if (kept < len(found)).all():
        return found
    unproven = np.zeros(len(sweep.vectors), bool)
    details = {name: np.append(column, unproven)[kept] for name, column in found.details.items()}
    if "proven_to_next" in details:
        own = np.where(kept < len(found), kept, -1)
        details["proven_to_next"] &= np.diff(own, append=len(found)) == 1
    trees = Trees.merged([found.trees, sweep.differences], kept)
    return replace(found, trees=trees, vectors=vectors[kept], details=details)


def _doubting(found: FoundTrees, doubted: np.ndarray) -> FoundTrees:
    """Take back what was proven of the doubted points."""
    details = {name: column & ~doubted for name, column in found.details.items()}
    if "proven_to_next" in details:
        details["proven_to_next"][:-1] &= ~doubted[1:]
    return replace(found, details=details)


def _misread(graph: Graph, summands: Summands, trees: Trees) -> np.ndarray:
    """Say for each tree and weight whether it holds a huge number that lost digits among decimals.

    With only one such number, that changes no comparison.
    """
    lost = np.zeros(graph.weights.shape)
    for j in np.flatnonzero(summands.scale > 1):
        weights, scale = graph.weights[:, j], int(summands.scale[j])
        huge = np.flatnonzero(np.abs(summands.values[:, j]) >= 2**53)
        if len(np.unique(weights[huge])) > 1:
            lost[huge, j] = [Fraction(weights[e]) * scale != summands.values[e, j] for e in huge]
    if not lost.any():
        return np.zeros((len(trees), graph.objectives), bool)
    return trees.sums(lost) > 0


def _lost_digits(graph: Graph, summands: Summands, found: FoundTrees) -> np.ndarray:
    """Say for each weight of integers or decimals whether some total is not the true one.

    Only totals with about as many digits as a float has can be, so only those weights are added
    up again, in Python's integers.
    """
    lost = np.zeros(graph.objectives, bool)
    for j in np.flatnonzero(summands.overflows(found.vectors)):
        scale, changes = int(summands.scale[j]), found.trees.changes
        used, place = np.unique(changes.edge, return_inverse=True)
        weights = graph.weights[used, j].tolist()
        if 2 * sum(map(_is_whole_by_its_size, weights)) > len(weights):
            continue  # these are floats, whose totals are correctly rounded like any others
        values = np.array([int(_as_written(weight) * scale) for weight in weights], object)
        running = np.cumsum(np.where(changes.enters, values[place], -values[place]))
        true_totals = running[np.searchsorted(changes.tree, np.arange(len(found)), "right") - 1]
        shown = found.vectors[:, j].tolist()
        lost[j] = any(_as_written(x) * scale != total for x, total in zip(shown, true_totals))
    return lost


def _is_whole_by_its_size(number: float) -> bool:
    """Return whether a float is too large for a fraction, and is no round number such as 1e20."""
    return abs(number) > 2**53 and float(f"{number:.12g}") != number


def _as_written(number: float) -> Fraction:
    """Return an integer as it is, and any other float as its shortest decimal."""
    return Fraction(number) if number.is_integer() else Fraction(repr(number))
