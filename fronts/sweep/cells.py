"""The sweep for any number of weights: one run of Kruskal's algorithm for each direction.

On a dense graph, the directions are first cut into cells of similar ones. A cell keeps only the
edges that some of its directions may use, so that each run sorts a few edges a node. An edge
is in no minimum tree of the cell if its least cost there is above the greatest cost of every edge
on some path between its ends. The paths are those of one good tree.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import (
    INDEX,
    Forest,
    Minor,
    Sorter,
    blank_minor,
    inlined,
    kernel,
    list_marked,
    mark_tree,
    minimum_trees,
    new_forest,
    new_sorter,
    signed,
    sort_edges,
    window,
)
from edgebias._runs import stage
from edgebias.fronts.ranks import SortedEdges
from edgebias.fronts.sweep.directions import lattice
from edgebias.fronts.sweep.exact_order import ExactCosts

_SLICE = 2_000_000  # edge visits in one call of a kernel: some tens of milliseconds
_FEW_DIRECTIONS, _FEW_EDGES_A_NODE = 8, 20  # a cell with either is not worth cutting
_ROUNDING = 1e-14  # more than the relative error of a sum of 16 products


class _Space(NamedTuple):
    """The graph, and scratch space for one run of Kruskal's algorithm."""

    ends: np.ndarray
    weights: np.ndarray
    store: Minor
    sorter: Sorter
    forest: Forest


class _Cell(NamedTuple):
    """Similar directions, and the edges that they may use."""

    numbers: np.ndarray  # of its directions
    edges: np.ndarray  # in rising order; they include the minimum trees of all its directions
    tree: np.ndarray  # any spanning tree of those edges


class _Batch(NamedTuple):
    """The minimum trees of some directions."""

    numbers: np.ndarray  # of some directions, in rising order
    trees: np.ndarray


class _CellBounds(NamedTuple):
    """Each direction of a cell is `low` plus `spare` more in all, and at most `high`."""

    ends: np.ndarray
    weights: np.ndarray  # less the lightest, so that none is negative
    low: np.ndarray
    high: np.ndarray
    spare: float
    error: float  # an edge's cost is off by less than this times the sum of its weights,
    floor: float  # plus this


class _History(NamedTuple):
    """Disjoint sets, joined by size and never compressed, so that every earlier state remains."""

    parent: np.ndarray
    size: np.ndarray
    joined: np.ndarray  # the cost at which the node got its parent


def tree_by_tree(edges: SortedEdges, steps: int) -> np.ndarray:
    """Return the distinct minimum trees, in the order of their first directions."""
    graph = edges.graph
    start = minimum_trees(graph.nodes, graph.ends, edges.orders[-1:])
    if graph.objectives == 1:
        return start
    directions = lattice(steps, graph.objectives)
    first: dict[bytes, int] = {}  # for each tree, the first direction that gives it
    with stage("Sweeping", len(directions) * graph.edges) as advance:
        for numbers, trees in _CellSolver(edges, directions).batches(start[0]):
            new = np.append(True, (trees[1:] != trees[:-1]).any(axis=1))
            for number, tree in zip(numbers[new].tolist(), map(np.ndarray.tobytes, trees[new])):
                first[tree] = min(number, first.get(tree, number))
            advance(len(numbers) / len(directions))
    distinct = sorted(first, key=first.__getitem__)
    first.clear()
    trees = np.empty((len(distinct), graph.nodes - 1), INDEX)
    for row in trees[::-1]:  # each is freed as it is copied
        row[:] = np.frombuffer(distinct.pop(), INDEX)
    return trees


class _CellSolver:
    """Finds the minimum tree of each direction of a lattice."""

    def __init__(self, edges: SortedEdges, directions: np.ndarray) -> None:
        graph = edges.graph
        store, sorter = blank_minor(graph.edges, graph.nodes), new_sorter(graph.edges)
        self.space = _Space(graph.ends, graph.weights, store, sorter, new_forest(graph.nodes))
        self.graph, self.directions, self.pruner = graph, directions, _Pruner(graph)
        self.large = _large_edges(graph.weights, directions[0].sum())

    def batches(self, start: np.ndarray) -> Iterator[_Batch]:
        """Solve every direction once, cell by cell."""
        edges = np.arange(self.graph.edges, dtype=INDEX)
        cells = [_Cell(np.arange(len(self.directions)), edges, start)]
        while cells:
            cell = cells.pop()
            if self._is_worth_cutting(cell):
                cells += self._cut(cell)
            else:
                yield from self._solve(cell)

    def _is_worth_cutting(self, cell: _Cell) -> bool:
        directions, edges = len(cell.numbers), len(cell.edges)
        dense = edges > _FEW_EDGES_A_NODE * self.graph.nodes
        return dense and directions > _FEW_DIRECTIONS and directions * edges > _SLICE // 4

    def _cut(self, cell: _Cell) -> list[_Cell]:
        """Halve the cell twice. Each part drops the edges that its middle's tree rules out."""
        parts = [part for half in self._halves(cell.numbers) for part in self._halves(half)]
        return [self._pruned(cell._replace(numbers=numbers)) for numbers in parts]

    def _halves(self, numbers: np.ndarray) -> list[np.ndarray]:
        """Halve some directions by the factor that varies most among them."""
        directions = self.directions[numbers]
        widest = directions[:, np.ptp(directions, axis=0).argmax()]
        return np.array_split(numbers[np.argsort(widest, kind="stable")], 2)

    def _pruned(self, cell: _Cell) -> _Cell:
        """Return a cell with its middle's minimum tree, and only the edges that this leaves."""
        directions, tree = self.directions[cell.numbers], cell.tree.copy()
        middle = directions.mean(axis=0, keepdims=True)
        edges = self.pruner.kept(cell.edges, tree, middle)
        _follow(self.space, middle, edges, tree, np.empty((1, len(tree)), INDEX))
        return _Cell(cell.numbers, self.pruner.kept(cell.edges, tree, directions), tree)

    def _solve(self, cell: _Cell) -> Iterator[_Batch]:
        """Solve a cell's directions, a few at a time so that Ctrl-C gets through."""
        if self.large[cell.edges].sum() > 1:
            yield from self._solve_exactly(cell)
            return
        numbers, tree = np.sort(cell.numbers), cell.tree.copy()
        at_once = max(1, _SLICE // len(cell.edges))
        for batch in np.split(numbers, range(at_once, len(numbers), at_once)):
            trees = np.empty((len(batch), len(tree)), INDEX)
            _follow(self.space, self.directions[batch], cell.edges, tree, trees)
            yield _Batch(batch, trees)

    def _solve_exactly(self, cell: _Cell) -> Iterator[_Batch]:
        """Solve a cell's directions, sorting by floats and then the large edges exactly."""
        u, v = np.ascontiguousarray(self.graph.ends[cell.edges].T, INDEX)
        minor = Minor(cell.edges, u, v, np.empty_like(u), self.graph.nodes)
        sorter, columns = self.space.sorter, self.graph.weights[cell.edges].T.copy()
        order, large = sorter.order[: len(u)], self.large[cell.edges]
        for number, direction in zip(cell.numbers, self.directions[cell.numbers]):
            sorter.cost[: len(u)] = sum(map(np.multiply, direction, columns))
            sort_edges(self.graph.weights, cell.edges, sorter)
            slots = large[order]
            places = order[slots]
            factors = self._exact.in_units(direction.astype(int).tolist())
            order[slots] = places[self._exact.order(cell.edges[places], factors)]
            mark_tree(minor, order, self.space.forest)
            yield _Batch(np.array([number]), minor.marked()[None])

    @cached_property
    def _exact(self) -> ExactCosts:
        return ExactCosts(self.graph.weights)


def _large_edges(weights: np.ndarray, steps: float) -> np.ndarray:
    """Flag the edges that rounding could shuffle, as one weight swamps the last digits."""
    bound = 2**52 / steps
    if max(weights.max(), -weights.min()) < 2 * bound:
        return np.zeros(len(weights), bool)
    above, below = (weights >= bound).any(axis=1), (weights <= -bound).any(axis=1)
    if (above & below).any():  # a cost that cancels can land anywhere
        return np.ones(len(weights), bool)
    return np.asarray(above | below)


@inlined
def _cost(weights: np.ndarray, edge: int, directions: np.ndarray, number: int) -> float:
    """Return an edge's cost in one of the directions."""
    cost: float = directions[number, 0] * weights[edge, 0]
    for i in range(1, weights.shape[1]):
        cost += directions[number, i] * weights[edge, i]
    return cost


@kernel
def _follow(
    space: _Space, directions: np.ndarray, edges: np.ndarray, tree: np.ndarray, trees: np.ndarray
) -> None:
    """Move `tree` through the directions, and leave a copy of each minimum tree in `trees`."""
    ends, weights, store, sorter, forest = space
    for number in range(len(directions)):
        # The new tree needs no edge that is dearer than the old one's dearest.
        dearest, count = -np.inf, 0
        for i in range(len(tree)):
            cost = _cost(weights, tree[i], directions, number)
            dearest = cost if cost > dearest else dearest
        for i in range(len(edges)):
            cost = _cost(weights, edges[i], directions, number)
            store.edge[INDEX(count)], sorter.cost[INDEX(count)] = edges[i], cost
            count += cost <= dearest
        minor = window(store, signed(0), count, store.nodes)
        for i in range(count):
            minor.u[i], minor.v[i] = ends[minor.edge[i], 0], ends[minor.edge[i], 1]
        sort_edges(weights, minor.edge, sorter)
        mark_tree(minor, sorter.order, forest)
        list_marked(minor, tree, signed(0))
        for i in range(len(tree)):
            trees[number, i] = tree[i]


class _Pruner:
    """Applies the cycle rule to a whole cell of directions."""

    def __init__(self, graph: Graph) -> None:
        parent, size = np.empty((2, graph.nodes), INDEX)
        self._graph, self._sorter = graph, new_sorter(graph.nodes)
        self._history = _History(parent, size, np.empty(graph.nodes))

    @cached_property
    def _shifted(self) -> tuple[np.ndarray, float]:
        """The weights less the lightest, which changes no order, and the size of that shift."""
        lightest = np.array([column.min() for column in self._graph.weights.T])
        weights = self._graph.weights - lightest
        weights.flags.writeable = False  # as a graph's are, so that the same compiled sort serves
        return weights, float(np.abs(lightest).sum())

    def kept(self, edges: np.ndarray, tree: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """Return the `edges` that `tree` does not rule out for all of these directions."""
        (weights, shift), low, high = self._shifted, directions.min(axis=0), directions.max(axis=0)
        steps = float(directions[0].sum())
        spare, error = max(steps - float(low.sum()), 0.0), _ROUNDING * steps
        bounds = _CellBounds(
            ends=self._graph.ends,
            weights=weights,
            low=low,
            high=high,
            spare=spare,
            error=error,
            floor=error * shift,
        )
        kept = np.empty_like(edges)
        count = _prune(bounds, tree, edges, self._sorter, self._history, kept)
        return kept[:count].copy()


@kernel
def _prune(
    bounds: _CellBounds,
    tree: np.ndarray,
    edges: np.ndarray,
    sorter: Sorter,
    history: _History,
    kept: np.ndarray,
) -> int:
    """Write into `kept` the edges that the tree's paths do not rule out. Return their number."""
    for i in range(len(tree)):
        sorter.cost[i] = _greatest_cost(bounds, tree[i])
    sort_edges(bounds.weights, tree, sorter)
    for node in range(len(history.size)):
        history.size[node], history.joined[node] = 1, np.inf
    dearest, count = -np.inf, 0
    for i in range(len(tree)):
        dearest = sorter.cost[sorter.order[i]]
        u, v = _sets_below(bounds, history, tree[sorter.order[i]], np.inf)
        if history.size[u] > history.size[v]:
            u, v = v, u
        history.parent[u], history.joined[u] = v, dearest
        history.size[v] += history.size[u]

    for i in range(len(edges)):
        cost = _least_cost(bounds, edges[i])
        if cost <= dearest:
            u, v = _sets_below(bounds, history, edges[i], cost)
            kept[INDEX(count)] = edges[i]
            count += u != v
    return count


@inlined
def _sets_below(bounds: _CellBounds, history: _History, edge: int, cost: float) -> tuple[int, int]:
    """Return the sets of an edge's ends, as the tree edges cheaper than `cost` left them."""
    u, v = INDEX(bounds.ends[edge, 0]), INDEX(bounds.ends[edge, 1])
    while history.joined[u] < cost:
        u = history.parent[u]
    while history.joined[v] < cost:
        v = history.parent[v]
    return u, v


@inlined
def _least_cost(bounds: _CellBounds, edge: int) -> float:
    """Return no more than an edge's cost in any direction of the cell."""
    cost, lightest = -bounds.floor, np.inf
    for i in range(len(bounds.low)):
        weight = bounds.weights[edge, i]
        cost += (bounds.low[i] - bounds.error) * weight
        lightest = weight if weight < lightest else lightest
    return cost + bounds.spare * lightest


@inlined
def _greatest_cost(bounds: _CellBounds, edge: int) -> float:
    """Return no less than an edge's cost in any direction of the cell."""
    from_low, from_high, heaviest = bounds.floor, bounds.floor, 0.0
    for i in range(len(bounds.low)):
        weight = bounds.weights[edge, i]
        from_low += (bounds.low[i] + bounds.error) * weight
        from_high += (bounds.high[i] + bounds.error) * weight
        heaviest = weight if weight > heaviest else heaviest
    from_low += bounds.spare * heaviest
    return from_low if from_low < from_high else from_high
