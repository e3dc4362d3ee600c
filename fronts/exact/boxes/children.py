"""The smaller minors that a subproblem gives way to."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import INDEX, find, inlined, signed, step
from edgebias.fronts.exact.boxes.bounds import Subproblem
from edgebias.fronts.exact.boxes.corners import copy_vector
from edgebias.fronts.exact.boxes.fixing import FREE, NO_BRANCH, TAKEN
from edgebias.fronts.exact.boxes.network import Network, fits, take
from edgebias.fronts.exact.dominance import WIDTH


class Children(NamedTuple):
    order: np.ndarray  # places in the parent's minor, by their last cost
    fate: np.ndarray  # of each of those
    contracted: np.ndarray  # a subproblem's contracted edges are the first of these
    group: np.ndarray
    label: np.ndarray  # a group's node in the child
    edge: np.ndarray  # the child's minor, while the parent's is still needed
    u: np.ndarray
    v: np.ndarray


def new_children(network: Network, order: np.ndarray, fate: np.ndarray) -> Children:
    group, label, contracted = np.empty((3, network.nodes), INDEX)
    return Children(order, fate, contracted[1:], group, label, *np.empty((3, len(order)), INDEX))


@inlined
def split(network: Network, sub: Subproblem, child: Subproblem, children: Children) -> bool:
    """The child takes the subproblem's last edge, and the subproblem deletes it.

    The child is searched first, so both find their contracted edges at the start of `contracted`.
    Return whether the child has trees.
    """
    size = sub.size[0]
    for i in range(size.edges):
        children.order[i], children.fate[i] = i, FREE
    children.fate[size.edges - 1] = TAKEN
    _inherit(sub, child)
    viable = shrink(network, sub, child, children, signed(NO_BRANCH))
    size.edges -= 1
    return viable


@inlined
def _inherit(sub: Subproblem, child: Subproblem) -> None:
    child.size[0] = sub.size[0]
    copy_vector(sub.base, child.base)
    copy_vector(sub.direction, child.direction)
    for site in range(len(sub.room)):
        child.room[site], child.penalty[site] = sub.room[site], sub.penalty[site]
    for j in range(WIDTH):
        for i in range(sub.size[0].corners):
            child.corners[j, i] = sub.corners[j, i]


@step
def shrink(
    network: Network, sub: Subproblem, child: Subproblem, children: Children, last: int
) -> bool:
    """Contract and delete the decided edges, into `child`, which may be the subproblem itself.

    The free edges follow in their order, but `last` comes last. Return whether the contracted
    edges close no cycle and keep the degree limit.
    """
    if not _contract(network, sub, child, children):
        return False
    size, group, label = sub.size[0], children.group, children.label
    nodes = kept = 0
    for node in range(size.nodes):
        label[node] = nodes
        nodes += group[node] == node
    for turn in range(size.edges + (last != NO_BRANCH)):
        i = INDEX(children.order[turn] if turn < size.edges else last)
        if children.fate[i] == FREE and (i != last or turn == size.edges):
            u, v = label[find(group, sub.u[i])], label[find(group, sub.v[i])]
            children.edge[kept], children.u[kept], children.v[kept] = sub.edge[i], u, v
            kept += u != v and fits(network, child.room, sub.edge[i])
    for i in range(kept):
        child.edge[i], child.u[i], child.v[i] = children.edge[i], children.u[i], children.v[i]
    child.size[0].edges, child.size[0].nodes = kept, nodes
    return True


@inlined
def _contract(network: Network, sub: Subproblem, child: Subproblem, children: Children) -> bool:
    size, group = sub.size[0], children.group
    for node in range(size.nodes):
        group[node] = node
    taken = network.nodes - size.nodes
    for i in range(size.edges):
        if children.fate[i] == TAKEN:
            u, v, edge = find(group, sub.u[i]), find(group, sub.v[i]), sub.edge[i]
            if u == v or not fits(network, child.room, edge):
                return False
            take(network, child.room, edge, 1)
            group[u], children.contracted[taken] = v, edge
            taken += 1
            for j in range(WIDTH):
                child.base[j] += network.weights[edge, j]
    return True
