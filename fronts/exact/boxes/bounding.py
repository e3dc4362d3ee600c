"""The bounds of a subproblem: minimum trees that separate its trees from the corners of boxes.

A *probe* is one minimum tree, under a direction λ ≥ 0 and penalties π ≥ 0 on the degrees (Held and
Karp). With its totals y, every tree of the subproblem that keeps the degree limit costs at least

    bound = λ·y + Σ π[site] · (degree[site] - room[site]),

so none lies in a box whose *slack*, λ·corner - bound, is negative. Each probe then turns λ and π
against the corner that has resisted best, by a step of Agmon and Motzkin's relaxation method. A
probe's tree that lies in an open box is a new point.

Totals are exact. Bounds may round, so each is lowered by its greatest error.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import (
    INDEX,
    Forest,
    GrowingForest,
    find,
    grow_forest,
    inlined,
    new_forest,
    signed,
    step,
)
from edgebias.fronts.exact.boxes.box_graph import BoxGraph
from edgebias.fronts.exact.boxes.corners import exclude
from edgebias.fronts.exact.point_index import WIDTH, at_most, copy_vector
from edgebias.fronts.exact.splicing import spliced

KEPT = 4  # probes whose reduced costs fix edges
MOST_NEW_POINTS = 32  # after which the boxes are better cut into regions anew
SIZES = np.dtype([(name, np.int64) for name in ("edges", "nodes", "corners", "points_seen")])
_NEW_POINTS = np.dtype([("count", np.int64), ("crowded", np.bool_)], align=True)

# Probes in a row that may gain nothing. Penalties take many more steps to settle than a direction
# does, above all at the root.
_PATIENCE, _PATIENCE_IF_LIMITED, _PATIENCE_AT_LIMITED_ROOT = 3, 8, 80
_MOST_VISITS = 2_000_000  # of edges, by the probes of one subproblem
_REACH = 1.5
_LEAST_TURN = 0.003
_NEAR_TIE = 2.0**-12  # in the graph's units


class Subproblem(NamedTuple):
    """The trees of a minor, with some edges contracted and some deleted, and their open boxes.

    With one more axis in front, the same fields hold a stack of subproblems.
    """

    size: np.ndarray  # one record of SIZES
    edge: np.ndarray
    u: np.ndarray
    v: np.ndarray
    base: np.ndarray  # the totals of the contracted edges
    room: np.ndarray  # what those leave of the degree limit
    corners: np.ndarray  # a column each, so that loops over them use vector instructions
    direction: np.ndarray  # λ, for totals in the graph's units
    penalty: np.ndarray


class Probes(NamedTuple):
    """A subproblem's last KEPT probes."""

    factors: np.ndarray  # λ, for totals as they are
    bound: np.ndarray
    cost: np.ndarray  # of each edge of the minor
    tree: np.ndarray  # places in the minor


class Probing(NamedTuple):
    """What one probe hands on to the next."""

    order: np.ndarray  # places in the minor, by their last cost
    totals: np.ndarray  # of the last probe's tree
    excess: np.ndarray  # its degrees less the room
    nearest: np.ndarray  # each corner's least slack so far, as a distance
    drift: np.ndarray  # the way that π last moved
    forest: Forest
    greedy: np.ndarray  # a tree within the limit, as places in the minor
    sites: np.ndarray  # those of the minor's edges, while that tree grows


class NewPoints(NamedTuple):
    """The points that the search of one region has come upon."""

    state: np.ndarray  # one record of _NEW_POINTS
    points: np.ndarray
    trees: np.ndarray
    contracted: np.ndarray  # a subproblem's contracted edges are the first of these


def new_probes(graph: BoxGraph, edges: int) -> Probes:
    return Probes(
        factors=np.zeros((KEPT, WIDTH)),
        bound=np.zeros(KEPT),
        cost=np.empty((KEPT, edges)),
        tree=np.empty((KEPT, graph.nodes - 1), INDEX),
    )


def new_probing(graph: BoxGraph, edges: int, corners: int) -> Probing:
    return Probing(
        order=np.empty(edges, INDEX),
        totals=np.empty(WIDTH),
        excess=np.empty(len(graph.room)),
        nearest=np.empty(corners),
        drift=np.empty(len(graph.room)),
        forest=new_forest(graph.nodes),
        greedy=np.empty(graph.nodes - 1, INDEX),
        sites=np.empty((edges if graph.limited else 0, 2), INDEX),
    )


def no_new_points(nodes: int) -> NewPoints:
    return NewPoints(
        state=np.zeros(1, _NEW_POINTS),
        points=np.empty((MOST_NEW_POINTS, WIDTH)),
        trees=np.empty((MOST_NEW_POINTS, nodes - 1), INDEX),
        contracted=np.empty(nodes - 1, INDEX),
    )


@spliced
def bound(
    graph: BoxGraph, sub: Subproblem, probes: Probes, probing: Probing, new: NewPoints
) -> int:
    """Probe until no corner is left or probing stops paying. Return the number of probes."""
    size, limited = sub.size[0], len(sub.room) > 0
    _catch_up(sub.size, sub.corners, new, probing.nearest)
    for i in range(size.edges):
        probing.order[i] = i
    for site in range(len(sub.room)):
        probing.drift[site] = 0.0
    patience = _PATIENCE
    if limited:
        is_root = size.edges == len(sub.edge)
        patience = _PATIENCE_AT_LIMITED_ROOT if is_root else _PATIENCE_IF_LIMITED

    made, idle, reach, least = 0, 0, _REACH, np.inf
    while size.corners:
        slot, before = made % KEPT, size.corners
        made += 1
        if not _probe(graph, sub, probes, slot, probing):
            size.corners = 0
            break
        _offer(sub, probes.tree[slot], probing, new)
        target = _drop_separated(sub, probes, slot, probing.nearest)
        if size.corners == 0 or size.nodes == 1 or made * size.edges > _MOST_VISITS:
            break
        closer = limited and probing.nearest[target] < 0.99 * least
        if size.corners >= 0.9 * before and not closer:
            idle += 1
            if limited:
                reach *= 1 - 2 / patience
        if idle == patience or made == 3 * patience:
            break
        least = min(least, probing.nearest[target])
        _steer(graph, sub, sub.corners[:, target], probing, reach)

    greedy = probing.greedy[: size.nodes - 1]
    if limited and size.corners and _grow_within_limit(graph, sub, probing, greedy):
        _weigh(graph, sub, greedy, probing)
        _offer(sub, greedy, probing, new)
    return made


@spliced
def _probe(graph: BoxGraph, sub: Subproblem, probes: Probes, slot: int, probing: Probing) -> bool:
    """Find the minimum tree under the subproblem's λ and π. Return whether there is a tree."""
    size, factors, cost = sub.size[0], probes.factors[slot], probes.cost[slot]
    for j in range(WIDTH):
        factors[j] = sub.direction[j] * graph.unit[j]
    for i in range(size.edges):
        cost[i] = dot(factors, graph.weights[sub.edge[i]])
    if len(sub.room):
        for i in range(size.edges):
            sites = graph.sites[sub.edge[i]]
            cost[i] += sub.penalty[sites[0]] + sub.penalty[sites[1]]
    order, tree = probing.order[: size.edges], probes.tree[slot, : size.nodes - 1]
    _sort(order, cost)
    if not _kruskal(sub.u, sub.v, order, probing.forest.group, tree):
        return False
    _weigh(graph, sub, tree, probing)
    probes.bound[slot] = _safe_bound(graph, sub, factors, probing)
    return True


@inlined
def dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for j in range(WIDTH):
        total += first[j] * second[j]
    return total


@inlined
def _sort(order: np.ndarray, cost: np.ndarray) -> None:
    """Sort by Shell's method. A short order is nearly right already, and needs no wide gaps."""
    gap = 1
    while 48 * gap < len(order):
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, len(order)):
            moving, place = order[INDEX(i)], i
            while place >= gap and cost[order[INDEX(place - gap)]] > cost[moving]:
                order[INDEX(place)] = order[INDEX(place - gap)]
                place -= gap
            order[INDEX(place)] = moving
        gap //= 3


@inlined
def _kruskal(
    u: np.ndarray, v: np.ndarray, order: np.ndarray, group: np.ndarray, tree: np.ndarray
) -> bool:
    """Fill `tree` with the minimum tree of this order. Return whether the minor is connected."""
    for node in range(len(tree) + 1):
        group[node] = node
    size = 0
    for i in order:
        if size == len(tree):
            break
        first, second = find(group, u[i]), find(group, v[i])
        group[max(first, second)] = min(first, second)
        tree[INDEX(size)] = i
        size += first != second  # a branch here would be mispredicted half of the time
    return size == len(tree)


@inlined
def _weigh(graph: BoxGraph, sub: Subproblem, tree: np.ndarray, probing: Probing) -> None:
    """Set `totals` and `excess` for a tree of the minor, with the contracted edges."""
    copy_vector(sub.base, probing.totals)
    for i in tree:
        for j in range(WIDTH):
            probing.totals[j] += graph.weights[sub.edge[i], j]
    if len(sub.room):
        for site in range(len(sub.room)):
            probing.excess[site] = -sub.room[site]
        for i in tree:
            probing.excess[graph.sites[sub.edge[i], 0]] += 1
            probing.excess[graph.sites[sub.edge[i], 1]] += 1


@inlined
def _safe_bound(graph: BoxGraph, sub: Subproblem, factors: np.ndarray, probing: Probing) -> float:
    """Return the last probe's bound, less its greatest rounding error."""
    value, magnitude, terms = dot(factors, probing.totals), dot(factors, graph.most), 0
    for j in range(WIDTH):
        terms += factors[j] > 0
    for site in range(len(sub.room)):
        penalty = sub.penalty[site]
        value += penalty * probing.excess[site]
        magnitude += penalty * (graph.nodes + sub.room[site])
        if penalty > 0:
            terms += 2
    if terms <= 1:  # a single factor is a power of two, and then nothing rounds
        return value
    return value - 2.0**-51 * (graph.nodes + len(sub.room) + 16) * magnitude


@inlined
def _drop_separated(sub: Subproblem, probes: Probes, slot: int, nearest: np.ndarray) -> int:
    """Drop the corners with negative slack. Return the one that has resisted best."""
    per_length = 1 / np.sqrt(dot(sub.direction, sub.direction) + 1e-30)
    corners, kept = sub.corners, sub.size[0].corners
    factors, least_cost = probes.factors[slot], probes.bound[slot]
    for i in range(kept):
        slack = (dot(factors, corners[:, i]) - least_cost) * per_length
        nearest[i] = slack if slack < nearest[i] else nearest[i]
    i, target, best = 0, 0, -1.0
    while i < kept:  # the last corner takes the place of one that is dropped
        if nearest[INDEX(i)] < 0:
            kept -= 1
            copy_vector(corners[:, INDEX(kept)], corners[:, INDEX(i)])
            nearest[INDEX(i)] = nearest[INDEX(kept)]
            continue
        if nearest[INDEX(i)] > best:
            target, best = i, nearest[INDEX(i)]
        i += 1
    sub.size[0].corners = kept
    return target


@inlined
def _steer(
    graph: BoxGraph, sub: Subproblem, corner: np.ndarray, probing: Probing, reach: float
) -> None:
    """Turn λ and π, `reach` times as far as would separate the last tree from the corner."""
    slack, length, tied = 0.0, 1e-30, -1
    for j in range(WIDTH):
        over = (probing.totals[j] - corner[j]) * graph.unit[j]
        slack -= sub.direction[j] * over
        if over > 0 or sub.direction[j] > 0:
            length += over * over
        if 0 < over < _NEAR_TIE:
            tied = j
    for site in range(len(sub.room)):
        slack -= sub.penalty[site] * probing.excess[site]
        drift = probing.excess[site] + 0.5 * probing.drift[site]  # damps the zigzag
        probing.drift[site] = drift if drift > 0 or sub.penalty[site] > 0 else 0.0
        length += probing.drift[site] * probing.drift[site]

    stride = reach * (max(slack, 0.0) / length + _LEAST_TURN / np.sqrt(length))
    largest = 1e-300
    for j in range(WIDTH):
        over = (probing.totals[j] - corner[j]) * graph.unit[j]
        sub.direction[j] = max(sub.direction[j] + stride * over, 0.0)
        if tied >= 0 and len(sub.room) == 0:  # only that weight alone gives an exact enough bound
            sub.direction[j] = 1.0 if j == tied else 0.0
        largest = max(largest, sub.direction[j])
    for site in range(len(sub.room)):
        sub.penalty[site] = max(sub.penalty[site] + stride * probing.drift[site], 0.0)
        largest = max(largest, sub.penalty[site])

    for j in range(WIDTH):  # the largest of λ and π becomes exactly 1
        sub.direction[j] /= largest
    for site in range(len(sub.room)):
        sub.penalty[site] /= largest


@inlined
def _grow_within_limit(
    graph: BoxGraph, sub: Subproblem, probing: Probing, tree: np.ndarray
) -> bool:
    """Run Kruskal's algorithm under the last costs, passing over edges that break the limit."""
    edges, forest = sub.size[0].edges, GrowingForest(probing.forest.group, probing.excess, tree)
    for node in range(len(tree) + 1):
        forest.group[node] = node
    for site in range(len(sub.room)):
        forest.room[site] = sub.room[site]
    for i in range(edges):
        for side in range(2):
            probing.sites[i, side] = graph.sites[sub.edge[i], side]
    size = grow_forest(sub.u, sub.v, probing.sites, probing.order[:edges], forest, signed(0))
    return size == len(tree)


@spliced
def _offer(sub: Subproblem, tree: np.ndarray, probing: Probing, new: NewPoints) -> None:
    """Keep the tree that was just weighed, if it keeps the limit and lies in an open box."""
    if _is_new(sub, probing.totals, probing.excess):
        _record(sub.edge, tree[: sub.size[0].nodes - 1], probing.totals, new)
        _catch_up(sub.size, sub.corners, new, probing.nearest)


@inlined
def _is_new(sub: Subproblem, totals: np.ndarray, excess: np.ndarray) -> bool:
    """Return whether a tree with these totals and this excess is within the limit and some box."""
    overfull = holders = 0
    for site in range(len(excess)):
        overfull += excess[site] > 0
    if overfull:
        return False
    for i in range(sub.size[0].corners):
        holders += at_most(totals, sub.corners[:, i])
    return holders > 0


@step
def _record(edges: np.ndarray, places: np.ndarray, totals: np.ndarray, new: NewPoints) -> None:
    """Add the tree of the contracted edges and those at these places of the minor."""
    state = new.state[0]
    copy_vector(totals, new.points[state.count])
    tree = new.trees[state.count]
    contracted = len(tree) - len(places)
    for i in range(len(tree)):
        tree[i] = new.contracted[i] if i < contracted else edges[places[i - contracted]]
    state.count += 1
    state.crowded = state.count == len(new.points)


@step
def _catch_up(sizes: np.ndarray, corners: np.ndarray, new: NewPoints, nearest: np.ndarray) -> None:
    """Split a subproblem's boxes by the points that were found since its last turn."""
    size, state = sizes[0], new.state[0]
    while size.points_seen < state.count and not state.crowded:
        size.corners = exclude(corners.T, size.corners, new.points[size.points_seen])
        size.points_seen += 1
        state.crowded = size.corners < 0
    if state.crowded:
        size.corners = 0
    for i in range(size.corners):
        nearest[i] = np.inf
