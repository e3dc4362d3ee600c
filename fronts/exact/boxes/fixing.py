"""Which edges a subproblem's probes decide, and which edge to branch on.

Forcing an edge into a probe's tree, or out of it, raises the bound by at least its cheapest
exchange. If that leaves no corner with slack under all probes, the edge is decided.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined
from edgebias.fronts.exact.boxes.bounds import KEPT, Probes, Scratch, Subproblem, dot
from edgebias.fronts.exact.boxes.network import Network, root_listed
from edgebias.fronts.exact.dominance import precedes
from edgebias.fronts.exact.exchanges import climb

FREE, TAKEN, DELETED = range(3)
NO_TREE, NO_BRANCH = -2, -1


class Fixing(NamedTuple):
    to_take: np.ndarray  # (edges, KEPT): how much taking an edge raises each probe's bound
    to_delete: np.ndarray
    slack: np.ndarray  # (corners, KEPT)
    per_slack: np.ndarray  # 1 / each probe's greatest slack
    fate: np.ndarray  # FREE, TAKEN or DELETED for each edge of the minor


def new_fixing(edges: int, corners: int) -> Fixing:
    to_take, to_delete = np.empty((2, edges, KEPT))
    slack = np.empty((corners, KEPT))
    return Fixing(to_take, to_delete, slack, np.empty(KEPT), np.empty(edges, np.uint8))


@inlined
def price_exchanges(
    network: Network, sub: Subproblem, probes: Probes, slot: int, scratch: Scratch, fixing: Fixing
) -> None:
    """Find one probe's reduced costs.

    Without a degree limit, an exchange for an edge that is worse in every weight does not count:
    the opposite exchange would improve the tree that it leads to.
    """
    size, cost = sub.size[0], probes.cost[slot]
    tree = probes.tree[slot, : size.nodes - 1]
    root_listed(sub.u, sub.v, tree, scratch.forest)
    for i in range(size.edges):
        fixing.to_take[i, slot], fixing.to_delete[i, slot] = np.inf, 0.0
    for i in tree:
        fixing.to_take[i, slot], fixing.to_delete[i, slot] = 0.0, np.inf
    for i in range(size.edges):
        if fixing.to_take[i, slot] == 0:
            continue
        u, v, cheapest = sub.u[i], sub.v[i], np.inf
        while u != v:
            j, u, v = climb(scratch.forest, u, v)
            price = cost[i] - cost[j]
            if len(sub.room) == 0 and precedes(network.weights, sub.edge[j], sub.edge[i]):
                price = np.inf
            cheapest = min(cheapest, price)
            fixing.to_delete[j, slot] = min(fixing.to_delete[j, slot], price)
        fixing.to_take[i, slot] = cheapest


@inlined
def decide_edges(sub: Subproblem, probes: Probes, used: int, fixing: Fixing) -> int:
    """Set each edge's fate. Return the free edge whose two branches raise the bounds most."""
    size = sub.size[0]
    _tabulate_slack(sub, probes, used, fixing)
    slack = fixing.slack[: size.corners]
    branch, best = NO_BRANCH, -1.0
    for i in range(size.edges):
        taking = _share(fixing.to_take[i], fixing.per_slack, used)
        deleting = _share(fixing.to_delete[i], fixing.per_slack, used)
        can_take = taking < 1.001 and _affordable(fixing.to_take[i], slack)
        can_delete = deleting < 1.001 and _affordable(fixing.to_delete[i], slack)
        if not (can_take or can_delete):
            return NO_TREE
        fixing.fate[i] = FREE if can_take and can_delete else TAKEN if can_take else DELETED
        score = (taking + 0.1) * (deleting + 0.02)
        if can_take and can_delete and score > best:
            branch, best = i, score
    return branch


@inlined
def _tabulate_slack(sub: Subproblem, probes: Probes, used: int, fixing: Fixing) -> None:
    for slot in range(KEPT):
        greatest = 1e-300
        factors, bound = probes.factors[slot], probes.bound[slot]
        for i in range(sub.size[0].corners):
            slack = dot(factors, sub.corners[:, i]) - bound
            fixing.slack[i, slot] = slack if slot < used else np.inf
            greatest = slack if slack > greatest else greatest
        fixing.per_slack[slot] = 1 / greatest


@inlined
def _share(prices: np.ndarray, per_slack: np.ndarray, used: int) -> float:
    """The greatest part of a probe's greatest slack that the prices use up."""
    share = 0.0
    for slot in range(used):
        share = max(share, prices[slot] * per_slack[slot])
    return share


@inlined
def _affordable(prices: np.ndarray, slack: np.ndarray) -> bool:
    """Whether some corner has the slack for these prices under every probe."""
    for corner in range(len(slack)):
        exceeded = False
        for slot in range(KEPT):
            exceeded |= prices[slot] > slack[corner, slot]
        if not exceeded:
            return True
    return False
