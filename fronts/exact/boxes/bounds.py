"""Lower bounds that separate the trees of a subproblem from corners.

A *probe* is one minimum tree, under a direction λ ≥ 0 and penalties π ≥ 0 on the degrees. With
its totals y, every tree of the subproblem that keeps the degree limit costs at least

    bound = λ·y + Σ π[site] · (degree[site] - room[site]),

so none lies in a box whose *slack*, λ·corner - bound, is negative. Each probe then turns λ and π
against the corner that has resisted best, by a step of Agmon and Motzkin's relaxation method.

Totals are exact. Bounds may round, so each is lowered by its greatest error.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, Forest, find, inlined, new_forest
from edgebias.fronts.exact.boxes.corners import copy_vector
from edgebias.fronts.exact.boxes.network import Network
from edgebias.fronts.exact.dominance import WIDTH

KEPT = 4  # probes whose reduced costs fix edges
_LEAST_TURN = 0.003
_NEAR_TIE = 2.0**-12  # in the network's units
SIZES = np.dtype([(name, np.int64) for name in ("edges", "nodes", "corners", "points_seen")])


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
    direction: np.ndarray  # λ, for totals in the network's units
    penalty: np.ndarray


class Probes(NamedTuple):
    """A subproblem's last KEPT probes."""

    factors: np.ndarray  # λ, for totals as they are
    bound: np.ndarray
    cost: np.ndarray  # of each edge of the minor
    tree: np.ndarray  # places in the minor


class Scratch(NamedTuple):
    order: np.ndarray  # places in the minor, by their last cost
    totals: np.ndarray  # of the last probe's tree
    excess: np.ndarray  # its degrees less the room
    nearest: np.ndarray  # each corner's least slack so far, as a distance
    drift: np.ndarray  # the way that π last moved
    forest: Forest


def new_probes(network: Network, edges: int) -> Probes:
    return Probes(
        factors=np.zeros((KEPT, WIDTH)),
        bound=np.zeros(KEPT),
        cost=np.empty((KEPT, edges)),
        tree=np.empty((KEPT, network.nodes - 1), INDEX),
    )


def new_scratch(network: Network, edges: int, corners: int) -> Scratch:
    return Scratch(
        order=np.empty(edges, INDEX),
        totals=np.empty(WIDTH),
        excess=np.empty(len(network.room)),
        nearest=np.empty(corners),
        drift=np.empty(len(network.room)),
        forest=new_forest(network.nodes),
    )


@inlined
def dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for j in range(WIDTH):
        total += first[j] * second[j]
    return total


@inlined
def probe(network: Network, sub: Subproblem, probes: Probes, slot: int, scratch: Scratch) -> bool:
    """Find the minimum tree under the subproblem's λ and π. Return whether there is a tree."""
    size, factors, cost = sub.size[0], probes.factors[slot], probes.cost[slot]
    for j in range(WIDTH):
        factors[j] = sub.direction[j] * network.unit[j]
    for i in range(size.edges):
        cost[i] = dot(factors, network.weights[sub.edge[i]])
    for i in range(size.edges if len(sub.room) else 0):
        sites = network.sites[sub.edge[i]]
        cost[i] += sub.penalty[sites[0]] + sub.penalty[sites[1]]
    _sort(scratch.order[: size.edges], cost)
    tree = probes.tree[slot, : size.nodes - 1]
    if not _kruskal(sub, scratch, tree):
        return False
    weigh(network, sub, tree, scratch)
    probes.bound[slot] = _safe_bound(network, sub, factors, scratch)
    return True


@inlined
def _safe_bound(network: Network, sub: Subproblem, factors: np.ndarray, scratch: Scratch) -> float:
    bound, magnitude, terms = dot(factors, scratch.totals), dot(factors, network.most), 0
    for j in range(WIDTH):
        terms += factors[j] > 0
    for site in range(len(sub.room)):
        penalty = sub.penalty[site]
        bound += penalty * scratch.excess[site]
        magnitude += penalty * (network.nodes + sub.room[site])
        terms += 2 * (penalty > 0)
    # A single factor is a power of two, and then nothing rounds.
    error = 2.0**-51 * (network.nodes + len(sub.room) + 16) * magnitude if terms > 1 else 0.0
    return bound - error


@inlined
def _sort(order: np.ndarray, cost: np.ndarray) -> None:
    """Shell sort. A short order is nearly right from the last probe, and needs no wide gaps."""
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
def _kruskal(sub: Subproblem, scratch: Scratch, tree: np.ndarray) -> bool:
    group, found = scratch.forest.group, 0
    for node in range(len(tree) + 1):
        group[node] = node
    for i in scratch.order[: sub.size[0].edges]:
        if found == len(tree):
            break
        u, v = find(group, sub.u[i]), find(group, sub.v[i])
        group[max(u, v)], tree[INDEX(found)] = min(u, v), i
        found += u != v
    return found == len(tree)


@inlined
def weigh(network: Network, sub: Subproblem, tree: np.ndarray, scratch: Scratch) -> None:
    copy_vector(sub.base, scratch.totals)
    for i in tree:
        for j in range(WIDTH):
            scratch.totals[j] += network.weights[sub.edge[i], j]
    if len(sub.room):
        for site in range(len(sub.room)):
            scratch.excess[site] = -sub.room[site]
        for i in tree:
            for site in network.sites[sub.edge[i]]:
                scratch.excess[site] += 1


@inlined
def keeps_limit(scratch: Scratch) -> bool:
    broken = False
    for excess in scratch.excess:
        broken |= excess > 0
    return not broken


@inlined
def drop_separated(sub: Subproblem, probes: Probes, slot: int, scratch: Scratch) -> int:
    """Drop the corners with negative slack. Return the one that has resisted best."""
    per_length = 1 / np.sqrt(dot(sub.direction, sub.direction) + 1e-30)
    corners, nearest, kept = sub.corners, scratch.nearest, sub.size[0].corners
    factors, bound = probes.factors[slot], probes.bound[slot]
    for i in range(kept):
        slack = (dot(factors, corners[:, i]) - bound) * per_length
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
def steer(
    network: Network, sub: Subproblem, corner: np.ndarray, scratch: Scratch, reach: float
) -> None:
    """Turn λ and π, `reach` times as far as would separate the last tree from the corner."""
    slack, length, tied = 0.0, 1e-30, -1
    for j in range(WIDTH):
        over = (scratch.totals[j] - corner[j]) * network.unit[j]
        slack -= sub.direction[j] * over
        length += over * over if over > 0 or sub.direction[j] > 0 else 0.0
        tied = j if 0 < over < _NEAR_TIE else tied
    for site in range(len(sub.room)):
        slack -= sub.penalty[site] * scratch.excess[site]
        drift = scratch.excess[site] + 0.5 * scratch.drift[site]  # damps the zigzag
        scratch.drift[site] = drift if drift > 0 or sub.penalty[site] > 0 else 0.0
        length += scratch.drift[site] * scratch.drift[site]

    step = reach * (max(slack, 0.0) / length + _LEAST_TURN / np.sqrt(length))
    for j in range(WIDTH):
        over = (scratch.totals[j] - corner[j]) * network.unit[j]
        sub.direction[j] = max(sub.direction[j] + step * over, 0.0)
    for site in range(len(sub.room)):
        sub.penalty[site] = max(sub.penalty[site] + step * scratch.drift[site], 0.0)
    if tied >= 0 and len(sub.room) == 0:
        # Only that weight on its own gives a bound that is exact enough.
        for j in range(WIDTH):
            sub.direction[j] = j == tied
    _normalise(sub)


@inlined
def _normalise(sub: Subproblem) -> None:
    """Make the largest of λ and π exactly 1."""
    largest = 1e-300
    for j in range(WIDTH):
        largest = max(largest, sub.direction[j])
    for penalty in sub.penalty:
        largest = max(largest, penalty)
    for j in range(WIDTH):
        sub.direction[j] /= largest
    for site in range(len(sub.room)):
        sub.penalty[site] /= largest
