"""The best trees known so far, and the local search that improves them."""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX
from edgebias._runs import progress_bar
from edgebias.fronts.exact.boxes.local_search import greedy_tree, promising_exchanges
from edgebias.fronts.exact.boxes.network import Network
from edgebias.fronts.exact.clock import Clock, TooLargeError, spread
from edgebias.fronts.exact.dominance import WIDTH, index_of, nondominated

MOST_CELLS = 2**26  # edges in all trees together, and 32 more for each tree's other data
_CELLS_AT_ONCE = 2**22
_MOST_DIRECTIONS = 1001


class Members(NamedTuple):
    points: np.ndarray  # mutually nondominated, in lexicographic order
    trees: np.ndarray
    unexplored: np.ndarray


class Archive:
    """`members` is replaced in one step, so an interruption always leaves it whole."""

    def __init__(self, network: Network) -> None:
        self.network = network
        trees = np.empty((0, network.nodes - 1), INDEX)
        self.members = Members(np.empty((0, WIDTH)), trees, np.empty(0, bool))

    def add(self, trees: np.ndarray) -> None:
        """Of trees with equal totals, the earliest stays."""
        points = np.column_stack([column[trees].sum(axis=1) for column in self.network.weights.T])
        new = Members(points, trees, np.ones(len(trees), bool))
        joined = Members(*map(np.concatenate, zip(self.members, new)))
        keep = nondominated(joined.points)
        self.members = Members(*(part[keep] for part in joined))

    def explore(self, edges: np.ndarray, clock: Clock) -> None:
        """Pareto local search: go on until no exchange of one edge gives a new point."""
        shown, cells = 0.0, self.network.nodes + 32
        with progress_bar("Collecting good trees", 1) as advance:
            while self.members.unexplored.any():
                points, trees, unexplored = self.members
                if len(trees) * cells > MOST_CELLS:
                    raise TooLargeError
                waiting = np.flatnonzero(unexplored)
                parents = waiting[spread(len(waiting))]
                most = 1 + min(max(2000, len(points)), _CELLS_AT_ONCE // self.network.nodes)
                found, done = promising_exchanges(
                    self.network, edges, trees[parents], index_of(points), most, clock
                )
                children = trees[parents[found.parent]]
                children[children == found.leaves[:, None]] = found.enters
                unexplored[parents[:done]] = False
                self.add(children)
                share = max(shown, 1 - self.members.unexplored.mean())
                advance(share - shown)
                shown = share
                clock.check()


def _lattice(objectives: int, nodes: int) -> list[tuple[int, ...]]:
    """Directions, as multisets of the weights. A large graph is seldom finished, and gets more."""
    most, steps = min(nodes ** min(objectives - 1, 2) // 4, _MOST_DIRECTIONS, 2**23 // nodes), 1
    while objectives > 1 and math.comb(steps + objectives, objectives - 1) <= most:
        steps += 1
    return list(combinations_with_replacement(range(objectives), steps))


def first_trees(network: Network, objectives: int) -> Iterator[tuple[np.ndarray | None, bool]]:
    """Yield a greedy tree for each of some directions, and whether it is surely Pareto-optimal.

    Without a degree limit it is, if its costs were exact: ties go to the smaller weights.
    """
    by_weights = np.lexsort(network.weights.T[::-1]).astype(INDEX)
    columns = network.weights[by_weights, :objectives].T
    unit = network.unit[:objectives] / network.unit[:objectives].min()
    lattice = _lattice(objectives, network.nodes)
    for i in sorted(spread(len(lattice)), key=lambda i: len(set(lattice[i])) > 1):
        counts = np.bincount(lattice[i], minlength=objectives)
        factors = counts * unit if np.count_nonzero(counts) > 1 else np.sign(counts)
        cost = (factors[:, None] * columns).sum(axis=0)
        tree = greedy_tree(network, by_weights[np.argsort(cost, kind="stable")])
        yield tree, len(network.room) == 0 and cost.max() < 2**53
