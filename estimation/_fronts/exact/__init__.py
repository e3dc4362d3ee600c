"""The whole Pareto front, by branch and bound.

`two_phase` searches the triangles between the supported points of two weights. `boxes` takes any
other number of weights, and degree limits. `entry` chooses between them, and `proof` is the result.
"""

from edgebias.estimation._fronts.exact.entry import MOST_WEIGHTS, exact_front, warm_up
from edgebias.estimation._fronts.exact.proof import Proof

__all__ = ["MOST_WEIGHTS", "Proof", "exact_front", "warm_up"]
