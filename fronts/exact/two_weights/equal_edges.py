"""The proof of a triangle in which many edges have the same weights, as in a grid of streets.

There, branch and bound goes through countless trees with the same totals. But a tree's totals
depend only on its *mix*: how many edges it holds of each kind. The mixes are the integer points of
a polymatroid's base polytope. From any of them, steps that trade one edge of one kind for one of
another lead to a cheapest mix without ever raising the cost. So such steps also lead from a corner
of the triangle to every mix that is cheap enough to improve the staircase, and through no others.

A trade can take several exchanges: one brings in the first kind for a third, and the next brings
the third back in elsewhere. Along a shortest such path they do not disturb each other, as in
matroid intersection. So one tree for each mix is enough to find all its trades.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import Forest, Minor, inlined, kernel, new_forest, root_listed, step
from edgebias.fronts.exact.clock import SLICE
from edgebias.fronts.exact.cycles import climb
from edgebias.fronts.exact.two_weights.branch_and_bound import (
    FINISHED,
    NEEDS_SLOTS,
    NEEDS_STORE,
    PAUSED,
    OpenNodes,
    Staircase,
    improves,
    insert,
)

_NONE = -1
_MOST_KINDS = 1000
_MOST_BYTES = 2**25


class _Kinds(NamedTuple):
    """The kinds of a minor's edges, and the exchanges between them in the tree at hand."""

    of_edge: np.ndarray
    weights: np.ndarray
    key: np.ndarray  # random numbers, whose sum over a tree is the hash of its mix
    exchange: np.ndarray  # for two kinds: an edge that can enter, and the place of one that leaves
    targets: np.ndarray  # for each kind, the others that it can take the place of
    target_count: np.ndarray
    reached: np.ndarray  # the kinds that one kind can be traded for, nearest first
    previous: np.ndarray  # on the path to each of those
    place: np.ndarray  # of each edge in the tree, or _NONE
    forest: Forest


class _Mixes(NamedTuple):
    """The mixes met so far, in the order in which they are searched from."""

    counts: np.ndarray
    trees: np.ndarray
    table: np.ndarray  # their numbers by their hashes, with linear probing
    size: np.ndarray  # one element each
    searched: np.ndarray


def has_few_kinds(weights: np.ndarray) -> bool:
    """Return whether so many edges are equal that a search of their mixes may pay."""
    return len(np.unique(weights, axis=0)) <= min(2 * len(weights) // 3, _MOST_KINDS)


class MixSearch:
    """The search of a triangle's mixes, which can pause. It begins at the left corner's tree."""

    def __init__(self, weights: np.ndarray, tree: np.ndarray) -> None:
        self._kinds = kinds = _new_kinds(weights, len(tree) + 1)
        counts = np.bincount(kinds.of_edge[tree], minlength=len(kinds.weights))
        self._mixes = _Mixes(
            counts=counts[None].astype(np.int32),
            trees=tree[None],
            table=np.empty(0, np.int32),
            size=np.array([1]),
            searched=np.array([0]),
        )
        self._make_room()

    @property
    def memory(self) -> int:
        """About how many bytes the search holds."""
        return self._mixes.counts.nbytes + self._mixes.trees.nbytes

    def advance(self, nodes: OpenNodes, staircase: Staircase) -> int:
        """Search for one slice of time. NEEDS_STORE says that the mixes are too many to go on."""
        status = _search_mixes(nodes, staircase, self._kinds, self._mixes, 4 * SLICE)
        if status == NEEDS_STORE and self.memory < _MOST_BYTES:
            self._make_room()
            return PAUSED
        return status

    def _make_room(self) -> None:
        old = self._mixes
        room = 2 * len(old.trees) + 500
        self._mixes = old._replace(
            counts=np.resize(old.counts, (room, old.counts.shape[1])),
            trees=np.resize(old.trees, (room, old.trees.shape[1])),
            table=np.full(2 * room + 1, _NONE, np.int32),
        )
        _fill_table(self._mixes, self._kinds.key)


def _new_kinds(weights: np.ndarray, nodes: int) -> _Kinds:
    distinct, of_edge = np.unique(weights, axis=0, return_inverse=True)
    count = len(distinct)
    return _Kinds(
        of_edge=of_edge.ravel(),
        weights=distinct,
        key=np.random.default_rng(0).integers(2**40, size=count),
        exchange=np.empty((count, count, 2), np.int32),
        targets=np.empty((count, count), np.int32),
        target_count=np.empty(count, np.int32),
        reached=np.empty(count, np.int32),
        previous=np.empty(count, np.int32),
        place=np.empty(len(weights), np.int32),
        forest=new_forest(nodes),
    )


@kernel
def _fill_table(mixes: _Mixes, key: np.ndarray) -> None:
    for number in range(mixes.size[0]):
        _enter(mixes, key, number)


@step
def _enter(mixes: _Mixes, key: np.ndarray, number: int) -> bool:
    """Enter a row of `counts` in the table, unless its equal is there. Return whether it is new."""
    counts, hashed = mixes.counts[number], 0
    for kind in range(len(counts)):
        hashed += key[kind] * counts[kind]
    place = hashed % len(mixes.table)
    while mixes.table[place] != _NONE:
        differences = 0
        for kind in range(len(counts)):
            differences += mixes.counts[mixes.table[place], kind] != counts[kind]
        if not differences:
            return False
        place = (place + 1) % len(mixes.table)
    mixes.table[place] = number
    return True


@kernel
def _search_mixes(
    nodes: OpenNodes, staircase: Staircase, kinds: _Kinds, mixes: _Mixes, budget: int
) -> int:
    """Search from one mix after another for about `budget` steps, and return why it stopped."""
    root, weights = nodes.stack[0], kinds.weights
    most_cost = _most_cost(nodes, staircase)
    while mixes.searched[0] < mixes.size[0]:
        if budget <= 0:
            return PAUSED
        if staircase.used[0] == len(staircase.trees):
            return NEEDS_SLOTS
        number, x, y = mixes.searched[0], 0.0, 0.0
        for kind in range(len(weights)):
            x += mixes.counts[number, kind] * weights[kind, 0]
            y += mixes.counts[number, kind] * weights[kind, 1]
        if improves(staircase, x, y):
            slot = insert(staircase, x, y)
            for i in range(mixes.trees.shape[1]):
                staircase.trees[slot, i] = mixes.trees[number, i]
            most_cost = _most_cost(nodes, staircase)

        budget -= _list_exchanges(nodes.store, mixes.trees[number], kinds)
        for gained in range(len(weights)):
            count, steps = _find_trades(kinds, gained)
            budget -= steps
            for lost in kinds.reached[1:count]:
                dx = x - weights[lost, 0] + weights[gained, 0] - staircase.x[0]
                dy = y - weights[lost, 1] + weights[gained, 1] - staircase.y[0]
                if root.a * dx + root.b * dy <= most_cost:
                    if mixes.size[0] == len(mixes.trees):
                        return NEEDS_STORE  # this mix is then searched from again
                    _trade(kinds, mixes, number, gained, lost)
                    budget -= len(weights)
        mixes.searched[0] += 1
    return FINISHED


@step
def _most_cost(nodes: OpenNodes, staircase: Staircase) -> float:
    """Return how much more than the left corner a point can cost and still be new, at least 0."""
    root, most = nodes.stack[0], 0.0
    for i in range(staircase.size[0] - 1):
        dx = staircase.x[i + 1] - nodes.steps[0] - staircase.x[0]
        dy = staircase.y[i] - nodes.steps[1] - staircase.y[0]
        most = max(most, root.a * dx + root.b * dy)
    return float(most + 2 * (root.a * nodes.error[0] + root.b * nodes.error[1]))


@inlined
def _list_exchanges(minor: Minor, tree: np.ndarray, kinds: _Kinds) -> int:
    """Note one exchange of this tree for each two kinds that have one. Return the steps taken."""
    for edge in range(len(kinds.place)):
        kinds.place[edge] = _NONE
    for place in range(len(tree)):
        kinds.place[tree[place]] = place
    for gained in range(len(kinds.weights)):
        kinds.target_count[gained] = 0
        for lost in range(len(kinds.weights)):
            kinds.exchange[gained, lost, 0] = _NONE
    root_listed(minor.u, minor.v, tree, kinds.forest)
    steps = len(kinds.place)
    for enters in range(len(kinds.place)):
        if kinds.place[enters] != _NONE:
            continue
        gained, u, v = kinds.of_edge[enters], minor.u[enters], minor.v[enters]
        while u != v:
            leaves, u, v = climb(kinds.forest, u, v)
            lost = kinds.of_edge[leaves]
            steps += 1
            if kinds.exchange[gained, lost, 0] == _NONE:
                kinds.exchange[gained, lost, 0] = enters
                kinds.exchange[gained, lost, 1] = kinds.place[leaves]
                kinds.targets[gained, kinds.target_count[gained]] = lost
                kinds.target_count[gained] += 1
    return steps


@inlined
def _find_trades(kinds: _Kinds, gained: int) -> tuple[int, int]:
    """Fill `reached` and `previous` breadth first. Return how many were reached, and the steps."""
    for kind in range(len(kinds.previous)):
        kinds.previous[kind] = _NONE
    kinds.reached[0] = kinds.previous[gained] = gained
    count, done, steps = 1, 0, 0
    while done < count:
        kind = kinds.reached[done]
        done += 1
        steps += kinds.target_count[kind]
        for target in kinds.targets[kind, : kinds.target_count[kind]]:
            if kinds.previous[target] == _NONE:
                kinds.previous[target] = kind
                kinds.reached[count] = target
                count += 1
    return count, steps


@inlined
def _trade(kinds: _Kinds, mixes: _Mixes, number: int, gained: int, lost: int) -> None:
    """Add the mix that has one edge more of one kind and one less of another, if it is new."""
    new = mixes.size[0]
    for kind in range(len(kinds.weights)):
        mixes.counts[new, kind] = mixes.counts[number, kind]
    mixes.counts[new, gained] += 1
    mixes.counts[new, lost] -= 1
    if not _enter(mixes, kinds.key, new):
        return
    mixes.size[0] += 1
    for place in range(mixes.trees.shape[1]):
        mixes.trees[new, place] = mixes.trees[number, place]
    while lost != gained:
        exchange = kinds.exchange[kinds.previous[lost], lost]
        mixes.trees[new, exchange[1]] = exchange[0]
        lost = kinds.previous[lost]
