"""The exchange that drops the dearest edge of its cycle. Of equal ones it takes a uniform one."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, inlined
from edgebias.runtime._gsemo.state import SummedEdges
from edgebias.runtime._gsemo.stepwise import (
    Child,
    cost_of,
    meeting_point,
    parent_of,
    random_below,
    swap,
)


class Leader(NamedTuple):
    """The best of the options seen so far, which two numbers describe."""

    score: float
    ties: int  # how many equally good options were seen
    first: int
    second: int


@inlined
def no_leader() -> Leader:
    """Return what any option beats."""
    return Leader(-np.inf, 0, INDEX(0), INDEX(0))


@inlined
def challenged(leader: Leader, score: float, first: int, second: int, status: np.ndarray) -> Leader:
    """Return the leader after one more option. Each of equally good ones is as likely to lead."""
    if score < leader.score:
        return leader
    ties = leader.ties + 1 if score == leader.score else 1
    if ties > 1 and random_below(status, ties):
        return Leader(score, ties, leader.first, leader.second)
    return Leader(score, ties, INDEX(first), INDEX(second))


@inlined
def add_edge(edges: SummedEdges, child: Child, added: int, forced: bool) -> None:
    """Add an edge that the child lacks, if it is `forced` or cheaper than the one that it drops."""
    u, v = INDEX(edges.ends[added, 0]), INDEX(edges.ends[added, 1])
    top, dearest = meeting_point(child, u, v), no_leader()
    for end in (u, v):
        node = end
        while node != top:
            cost = cost_of(edges.weights, child.link[node], child.direction)
            dearest = challenged(dearest, cost, end, node, child.status)
            node = parent_of(child, node)
    if forced or dearest.score > cost_of(edges.weights, added, child.direction):
        swap(edges.weights, child, added, dearest.first, dearest.second)
