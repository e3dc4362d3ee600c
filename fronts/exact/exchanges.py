"""Single exchanges of a marked tree: what they cost, and the new points that they reach."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import Forest, Minor, Sorter, inlined, list_marked, root_tree, step
from edgebias.fronts.exact.staircase import Staircase, improves, insert


class Space(NamedTuple):
    """The triangle's weights, and what is computed for the minor at hand."""

    weights: np.ndarray
    sorter: Sorter
    forest: Forest
    reduced: np.ndarray  # the cost of each edge's cheapest exchange; infinite if it has none
    score: np.ndarray  # high if an exchange of the edge moves the point far or uses much slack
    fixed: np.ndarray  # the edges that were contracted on the way to the minor


@inlined
def climb(forest: Forest, u: int, v: int) -> tuple[int, int, int]:
    """The place of one edge of the tree's path from u to v, and the ends of the rest."""
    if forest.age[u] > forest.age[v]:
        u, v = v, u
    return forest.link[u], forest.parent[u], v


@step
def admit(minor: Minor, fixed: np.ndarray, staircase: Staircase, x: float, y: float) -> None:
    """Put the tree of the contracted and the marked edges on the staircase, which it improves."""
    tree = staircase.trees[insert(staircase, x, y)]
    contracted = len(tree) + 1 - minor.nodes
    for i in range(contracted):
        tree[i] = fixed[i]
    list_marked(minor, tree, contracted)


@step
def scan_exchanges(
    minor: Minor, x: float, y: float, slack: float, staircase: Staircase, space: Space
) -> None:
    """Visit every exchange of the marked tree at (x, y) that costs at most `slack`.

    Offer its result to the staircase, and set `reduced` and `score`.
    """
    weights, cost, reduced, score = space.weights, space.sorter.cost, space.reduced, space.score
    root_tree(minor, space.forest)
    for i in range(len(minor.edge)):
        reduced[i], score[i] = np.inf, 0.0
    for i in range(len(minor.edge)):
        if minor.in_tree[i]:
            continue
        added, u, v = minor.edge[i], minor.u[i], minor.v[i]
        while u != v:
            j, u, v = climb(space.forest, u, v)
            price = cost[i] - cost[j]
            if price > slack:
                continue
            reduced[i], reduced[j] = min(reduced[i], price), min(reduced[j], price)
            dropped = minor.edge[j]
            dx, dy = (
                weights[added, 0] - weights[dropped, 0],
                weights[added, 1] - weights[dropped, 1],
            )
            merit = (abs(dx) + abs(dy)) * (1.0 + 3.0 * abs(price) / (slack + 1e-300))
            score[i], score[j] = max(score[i], merit), max(score[j], merit)
            if staircase.used[0] < len(staircase.trees) and improves(staircase, x + dx, y + dy):
                minor.in_tree[i], minor.in_tree[j] = 1, 0
                admit(minor, space.fixed, staircase, x + dx, y + dy)
                minor.in_tree[i], minor.in_tree[j] = 0, 1
