"""What is proven about a set of trees, whatever found them."""

from __future__ import annotations

import decimal
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from edgebias._errors import counted, excerpt


class Guarantee(NamedTuple):
    """What is proven about trees that are sorted by their first total. False means "not known".

    Summaries, the marks in front.csv, `pick` and the page all take their claims from here.
    """

    exact: bool  # their points are all the Pareto-optimal ones
    optimal: np.ndarray  # for each tree: no tree dominates it
    closed: np.ndarray  # with two weights: no Pareto-optimal point lies between it and the next
    rounded: tuple[str, ...] = ()  # the weights in whose last digits none of this need hold

    @classmethod
    def nothing(cls, trees: int) -> Guarantee:
        """Return the guarantee of trees about which nothing is proven."""
        return cls(False, np.zeros(trees, bool), np.zeros(trees, bool))

    @classmethod
    def whole(cls, trees: int) -> Guarantee:
        """Return the guarantee of the whole front, of which every point and stretch is proven."""
        return cls(True, np.ones(trees, bool), np.ones(trees, bool))

    @classmethod
    def of_method(
        cls,
        method: str | None,
        trees: int,
        *,
        complete: bool,
        rounded: tuple[str, ...],
        details: Mapping[str, np.ndarray],
    ) -> Guarantee:
        """Return what a method of `front` has proven. `details` are its columns of front.csv."""
        unknown = np.zeros(trees, bool)
        if method == "exact" and complete and not rounded:
            return cls.whole(trees)
        if method == "exact":
            return cls(
                exact=False,
                optimal=details.get("proven", unknown),
                closed=details.get("proven_to_next", unknown),
                rounded=rounded,
            )
        # The sweep compares rounded sums, so only the supported points count as proven.
        optimal = np.full(trees, method == "supported" and not rounded)
        return cls(exact=False, optimal=optimal, closed=unknown, rounded=rounded)

    def marked(self, details: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """Return a method's columns of front.csv, with this guarantee in those that hold marks."""
        marks = {"proven": self.optimal, "proven_to_next": self.closed}
        return {name: marks.get(name, column) for name, column in details.items()}

    def statement(self) -> str:
        """Say what is proven, in a sentence or two."""
        if self.exact:
            return "These trees are proven to be the whole front."
        parts = ["These trees are NOT PROVEN to be the whole front."]
        if self.optimal.all():
            parts.append("No tree dominates any of them, but others may be missing.")
        elif self.optimal.any():
            trees = counted(len(self.optimal), "tree")
            parts.append(f"Proven Pareto-optimal: {self.optimal.sum():,} of the {trees}.")
        if self.rounded:
            names = " and ".join(map(excerpt, self.rounded))
            parts.append(f"The totals of {names} are rounded in their last digits.")
        return " ".join(parts)


def percent_at_most(fraction: float) -> str:
    """Write a gap as a percentage, rounded up to two digits and, unless it is 0, to 0.001%."""
    if fraction == 0:
        return "0%"
    upward = decimal.Context(prec=2, rounding=decimal.ROUND_CEILING)
    percent = upward.create_decimal(f"{max(100 * fraction, 0.001):.12g}")
    return f"{float(percent):,.12g}%"
