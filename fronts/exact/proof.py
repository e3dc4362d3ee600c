"""What an exact search has found, and how much of it is proven."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from edgebias._errors import counted, excerpt
from edgebias._graph import Graph
from edgebias.fronts.exact.dominance import nondominated, padded
from edgebias.fronts.supported import undominated
from edgebias.fronts.trees import Summands, Trees


class Findings(NamedTuple):
    """A search's trees, mutually nondominated and in the order of their totals as it saw them."""

    trees: Trees
    proven: np.ndarray
    proven_to_next: np.ndarray | None
    complete: bool
    doubtful: np.ndarray  # for each weight: whether the search's rounding may have mattered


@dataclass(frozen=True)
class Proof:
    """Points in lexicographic order. With none and `complete`, no tree keeps the degree limit."""

    trees: Trees
    vectors: np.ndarray
    proven: np.ndarray  # the point is Pareto-optimal
    proven_to_next: np.ndarray | None  # for two weights: so is the next, and none lies between
    complete: bool  # the search ran to its end
    rounded: tuple[str, ...]  # the weights whose totals floats cannot hold or tell apart

    @classmethod
    def of(cls, graph: Graph, summands: Summands, findings: Findings) -> "Proof":
        trees, proven, to_next, complete, rounded = findings
        if not len(trees):
            return cls(trees, np.empty((0, graph.objectives)), proven, to_next, complete, ())
        sums = summands.sums(trees)
        found = cls(trees, sums / summands.scale, proven, to_next, complete, ())
        if not summands.whole.all():
            misread = _misread(graph, summands, trees)
            found = found._doubting(misread.max(axis=1))._without_lookalikes()
            rounded = rounded | misread.any(axis=0) | _inexact_integers(trees, summands, sums)
            if len(found.trees) < len(trees) and not rounded.any():
                rounded = ~summands.whole
        names = tuple(name for name, flag in zip(graph.weight_names, rounded) if flag)
        return replace(found, rounded=names)

    def _doubting(self, doubted: np.ndarray) -> "Proof":
        to_next = self.proven_to_next
        if to_next is not None:
            to_next = to_next & ~doubted & ~np.append(doubted[1:], False)
        return replace(self, proven=self.proven & ~doubted, proven_to_next=to_next)

    def _without_lookalikes(self) -> "Proof":
        """As floats, one of two distinct points may equal or dominate the other."""
        vectors, to_next = self.vectors, self.proven_to_next
        kept = undominated(vectors) if vectors.shape[1] == 2 else nondominated(padded(vectors))
        if np.array_equal(kept, np.arange(len(vectors))):
            return self
        if to_next is not None:
            to_next = to_next[kept] & (np.diff(kept, append=len(vectors)) == 1)
        trees, proven = self.trees.take(kept), self.proven[kept]
        return Proof(trees, vectors[kept], proven, to_next, self.complete, self.rounded)

    @property
    def exact(self) -> bool:
        return self.complete and not self.rounded

    def statement(self) -> str:
        """A summary that claims no more than is proven."""
        points, proven = counted(len(self.trees), "point"), int(self.proven.sum())
        if self.exact:
            return f"{points}: the exact Pareto front."
        parts = [f"{points}, NOT PROVEN to be the whole front."]
        if self.rounded:
            names = " and ".join(map(excerpt, self.rounded))
            parts.append(
                f"The totals of {names} need more digits than a float has, so the result is "
                "rounded: points that differ only in those digits may be missing or dominated."
            )
        columns = (
            "column proven" if self.proven_to_next is None else "columns proven and proven_to_next"
        )
        verb = "is" if proven == 1 else "are"
        return " ".join([*parts, f"{proven:,} {verb} proven Pareto-optimal; see the {columns}."])


def _misread(graph: Graph, summands: Summands, trees: Trees) -> np.ndarray:
    """For each tree and weight, whether it holds a huge number that lost digits among decimals.

    With only one such number, that changes no comparison.
    """
    lost = np.zeros(graph.weights.shape)
    for j in np.flatnonzero(summands.scale > 1):
        weights, scale = graph.weights[:, j], int(summands.scale[j])
        huge = np.flatnonzero(np.abs(summands.values[:, j]) >= 2**53)
        if len(np.unique(weights[huge])) > 1:
            lost[huge, j] = [Fraction(weights[e]) * scale != summands.values[e, j] for e in huge]
    return trees.sums(lost) > 0 if lost.any() else np.zeros((len(trees), graph.objectives), bool)


def _inexact_integers(trees: Trees, summands: Summands, sums: np.ndarray) -> np.ndarray:
    """For each weight, whether it is an integer whose totals have lost their last digits."""
    values, modulus = summands.values, 2.0**26
    suspect = (np.abs(sums) >= 2**53).any(axis=0) & (summands.scale == 1)
    if not suspect.any():
        return suspect
    suspect &= ((values == np.rint(values)) & (np.abs(values) <= 2**53)).all(axis=0)
    return suspect & (trees.sums(values % modulus) % modulus != sums % modulus).any(axis=0)
