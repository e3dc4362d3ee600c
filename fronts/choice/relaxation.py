"""A lower bound on one total over all the trees that keep limits on other totals and on degrees.

Give each limit a factor, and each node a penalty, none of them negative. Add to each edge's cost
its loads times the factors, and the penalties of its two nodes. A tree within the limits then costs
at most its own total plus the allowance: each ceiling times its factor, and each node's room times
its penalty. So the cost of the minimum tree, less the allowance, is a lower bound (Lagrangian
relaxation; the penalties are those of Held and Karp, 1970).

Any factors and penalties give a true bound, so the search for good ones may be inexact. Only
`_safe_bound` has to allow for rounding.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from edgebias._graph import Graph, components
from edgebias._kernels import minimum_trees
from edgebias.fronts.problem import DegreeLimit
from edgebias.fronts.ranks import stable_order

_EPSILON = float(np.finfo(float).eps)
_CHEAP_EDGES = 8  # for each node: so many are sorted first in a dense graph
_MOST_CUTS, _MOST_KNOWN_TREES = 150, 500
_LARGEST_FACTOR, _LARGEST_CUT = 1e6, 1e9  # in units of the spreads, for the linear program
_MOST_STEPS, _MOST_EDGE_VISITS = 600, 10**8  # of the ascent
_PATIENCE = 25  # steps without a better bound, after which the step is halved
_OVERSHOOT = 0.1  # the steps aim this much beyond the target, which they could else never pass
_DEFLECTION = 0.7  # how much of the last direction stays in the next


class Relaxation(NamedTuple):
    """Minimise the total of `costs`, with the total of each row of `loads` at most its ceiling."""

    graph: Graph
    costs: np.ndarray
    loads: np.ndarray  # (limits, edges)
    ceilings: np.ndarray
    degree_limit: DegreeLimit | None


class _Prices(NamedTuple):
    factors: np.ndarray  # for each limit
    penalties: np.ndarray  # for each node; empty without a degree limit


class _Spreads(NamedTuple):
    """About how far the totals of good trees lie apart, which makes unlike units comparable."""

    cost: float
    loads: np.ndarray


def lower_bound(relaxation: Relaxation, known: np.ndarray, target: float) -> float:
    """Return a total of the costs that no tree within the limits falls below.

    `known` has a row for each of some trees: its total of the costs, then those of the loads.
    They only shorten the search. It ends early if the bound passes `target`.
    """
    limit = relaxation.degree_limit
    penalties = np.zeros(0 if limit is None else len(limit.room))
    spreads = _spreads(relaxation)
    nearest = stable_order(np.abs(known[:, 0] - target))[:_MOST_KNOWN_TREES]
    prices = _Prices(np.zeros(len(relaxation.ceilings)), penalties)
    prices = _with_best_factors(relaxation, prices, spreads, known[nearest])
    if limit is not None:
        prices = _ascended(relaxation, prices, spreads, target)
        prices = _with_best_factors(relaxation, prices, spreads, known[:0])
    return _safe_bound(relaxation, prices)


def minimum_tree(graph: Graph, costs: np.ndarray) -> np.ndarray:
    """Return the edges of a minimum spanning tree, without sorting all those of a dense graph."""
    few = _CHEAP_EDGES * graph.nodes
    if graph.edges <= 2 * few:
        order = stable_order(costs)
    else:
        cheap = costs <= np.partition(costs, few)[few]
        parts, part = components(graph.nodes, graph.ends[cheap])
        if parts > 1:
            cheap |= part[graph.ends[:, 0]] != part[graph.ends[:, 1]]
        edges = np.flatnonzero(cheap)
        order = edges[stable_order(costs[edges])]
    return minimum_trees(graph.nodes, graph.ends, [order.astype(np.uint32)])[0]


def _spreads(relaxation: Relaxation) -> _Spreads:
    graph = relaxation.graph
    rows = [relaxation.costs, *relaxation.loads]
    good = np.concatenate([minimum_tree(graph, row) for row in rows])
    spreads = []
    for row in rows:
        low, high = np.percentile(row[good], [25, 75])  # a few prohibitive weights have no say
        spreads.append((high - low or np.ptp(row) or 1.0) * math.sqrt(graph.nodes))
    return _Spreads(spreads[0], np.array(spreads[1:]))


def _priced_costs(relaxation: Relaxation, prices: _Prices) -> np.ndarray:
    costs = relaxation.costs.copy()
    for factor, loads in zip(prices.factors, relaxation.loads):
        costs += factor * loads
    if relaxation.degree_limit is not None:
        for nodes in relaxation.degree_limit.ends.T:
            costs += prices.penalties.take(nodes)
    return costs


def _dot(rows: np.ndarray, factors: np.ndarray) -> Any:
    """Return `rows @ factors`. Unlike BLAS, this rounds alike on any processor."""
    return (rows * factors).sum(axis=-1)


def _evaluated(relaxation: Relaxation, prices: _Prices) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the bound, and by how much the minimum tree exceeds each ceiling and each room."""
    tree = minimum_tree(relaxation.graph, _priced_costs(relaxation, prices))
    overload = relaxation.loads[:, tree].sum(axis=1) - relaxation.ceilings
    crowding = np.zeros(0)
    if (limit := relaxation.degree_limit) is not None:
        crowding = np.bincount(limit.ends[tree].ravel(), minlength=len(limit.room)) - limit.room
    bound = relaxation.costs[tree].sum() + _dot(prices.factors, overload)
    bound += _dot(prices.penalties, crowding)
    return float(bound), overload, crowding


def _with_best_factors(
    relaxation: Relaxation, prices: _Prices, spreads: _Spreads, known: np.ndarray
) -> _Prices:
    """Find the best factors for these penalties, by Kelley's cutting planes.

    As a function of the factors, the bound lies under a plane for each tree. The highest point
    under the planes so far gives the next factors, and their minimum tree gives the next plane.
    """
    if not len(prices.factors):
        return prices
    best, overload, _ = _evaluated(relaxation, prices)
    heights = [best - _dot(prices.factors, overload), *known[:, 0]]
    slopes = [overload, *(known[:, 1:] - relaxation.ceilings)]
    for _ in range(_MOST_CUTS):
        peak = _peak((np.array(heights) - best) / spreads.cost, np.array(slopes) / spreads.loads)
        if peak is None:
            break
        trial = prices._replace(factors=peak * spreads.cost / spreads.loads)
        promised = (np.array(heights) + _dot(np.array(slopes), trial.factors)).min()
        bound, overload, _ = _evaluated(relaxation, trial)
        if bound > best:
            best, prices = bound, trial
        if promised - best <= 1e-10 * spreads.cost + 16 * _EPSILON * abs(best):
            break
        heights.append(bound - _dot(trial.factors, overload))
        slopes.append(overload)
    return prices


def _peak(heights: np.ndarray, slopes: np.ndarray) -> np.ndarray | None:
    """Return where the lowest of these planes is highest, or None if the solver fails."""
    from scipy.optimize import linprog

    count, limits = slopes.shape
    solved = linprog(
        c=[-1.0] + [0.0] * limits,
        A_ub=np.column_stack([np.ones(count), -slopes.clip(-_LARGEST_CUT, _LARGEST_CUT)]),
        b_ub=heights.clip(-_LARGEST_CUT, _LARGEST_CUT),
        bounds=[(None, None)] + [(0, _LARGEST_FACTOR)] * limits,
    )
    return np.maximum(solved.x[1:], 0) if solved.success else None


def _ascended(relaxation: Relaxation, prices: _Prices, spreads: _Spreads, target: float) -> _Prices:
    """Improve factors and penalties together, by deflected subgradient steps of Polyak's length."""
    limits = len(prices.factors)
    point = np.concatenate([prices.factors * spreads.loads, prices.penalties])
    direction = np.zeros(len(point))
    aim = None
    best, stride, idle = -math.inf, 1.0, 0
    for _ in range(min(_MOST_STEPS, _MOST_EDGE_VISITS // relaxation.graph.edges)):
        trial = _Prices(point[:limits] / spreads.loads, point[limits:])
        bound, overload, crowding = _evaluated(relaxation, trial)
        idle += 1
        if bound > best:
            best, prices, idle = bound, trial, 0
        if aim is None:
            aim = target + _OVERSHOOT * max(target - bound, spreads.cost / relaxation.graph.nodes)
        if idle == _PATIENCE:
            stride, idle = stride / 2, 0
        direction = np.concatenate([overload / spreads.loads, crowding]) + _DEFLECTION * direction
        direction[(point == 0) & (direction < 0)] = 0
        if best > target or stride < 1e-4 or not direction.any():
            break
        step = stride * (aim - best) / _dot(direction, direction)
        point = np.maximum(point + step * direction, 0)
    return prices


def _safe_bound(relaxation: Relaxation, prices: _Prices) -> float:
    """Return the bound of these prices, lowered by more than all rounding can have raised it."""
    error = 2 * (len(prices.factors) + 4) * _EPSILON  # relative to the sizes of a cost's terms
    sizes = relaxation._replace(costs=np.abs(relaxation.costs), loads=np.abs(relaxation.loads))
    costs = _priced_costs(relaxation, prices) - error * _priced_costs(sizes, prices)
    allowances = prices.factors * relaxation.ceilings
    if relaxation.degree_limit is not None:
        allowances = np.append(allowances, prices.penalties * relaxation.degree_limit.room)
    allowances += error * np.abs(allowances)
    tree = minimum_tree(relaxation.graph, costs)
    return math.nextafter(math.fsum([*costs[tree].tolist(), *(-allowances).tolist()]), -math.inf)
