"""A child that a mutation edits freely: a copy of its parent's tree, rooted at node 0."""

from typing import Any, NamedTuple

import numpy as np

from edgebias._kernels import inlined, scale_word
from edgebias.runtime._gsemo.random import Word, draw

INDEX: Any = np.uint32  # unsigned, so that Numba does not check for negative indices
# `counter` is the state of the child's random numbers, and `stamp` the latest mark in `seen`.
_STATE = np.dtype([("counter", Word), ("exchanges", np.int64), ("stamp", np.int64)])


class Child(NamedTuple):
    link: np.ndarray  # each node's edge to its parent; the root has the extra edge m
    across: np.ndarray  # the xor of each edge's ends, so a node's parent is node ^ across[link]
    vector: np.ndarray
    direction: np.ndarray  # the factors on the weights that make an edge's cost
    seen: np.ndarray  # marks on the nodes
    state: np.ndarray  # one record of _STATE


def new_child(nodes: int, ends: np.ndarray, objectives: int) -> Child:
    return Child(
        link=np.full(nodes, len(ends), INDEX),
        across=np.append(ends[:, 0] ^ ends[:, 1], 0).astype(INDEX),
        vector=np.zeros(objectives),
        direction=np.zeros(objectives),
        seen=np.zeros(nodes, np.int64),
        state=np.zeros(1, _STATE),
    )


@inlined
def random_word(state: np.ndarray) -> Word:
    state[0].counter, word = draw(state[0].counter)
    return word


@inlined
def random_below(state: np.ndarray, count: int) -> int:
    return scale_word(random_word(state), count)


@inlined
def random_share(state: np.ndarray) -> float:
    """Uniform from 0 to 1."""
    return scale_word(random_word(state), 2**53) * 2.0**-53


@inlined
def cost_of(weights: np.ndarray, edge: int, direction: np.ndarray) -> float:
    """Row `edge` of `weights` times `direction`."""
    cost = direction[0] * weights[edge, 0] + direction[1] * weights[edge, 1]
    for i in range(2, len(direction)):
        cost += direction[i] * weights[edge, i]
    return cost


@inlined
def holds(link: np.ndarray, ends: np.ndarray, edge: int) -> bool:
    return bool((link[INDEX(ends[edge, 0])] == edge) | (link[INDEX(ends[edge, 1])] == edge))


@inlined
def meeting_point(child: Child, u: int, v: int) -> int:
    """Where the paths from two nodes to the root join. They go in step, as cycles are short."""
    child.state[0].stamp = stamp = child.state[0].stamp + 2
    while True:
        child.seen[u] = stamp
        if child.seen[v] == stamp:
            return v
        child.seen[v] = stamp + 1
        u = INDEX(u ^ child.across[child.link[u]])
        if child.seen[u] == stamp + 1:
            return u
        v = INDEX(v ^ child.across[child.link[v]])


@inlined
def swap(weights: np.ndarray, child: Child, added: int, end: int, cut: int) -> None:
    """Drop the edge above node `cut`, and hang what was below it on the `end` of edge `added`."""
    for i in range(len(child.vector)):
        child.vector[i] += weights[added, i] - weights[child.link[cut], i]
    child.state[0].exchanges += 1
    edge, child.link[end] = child.link[end], added
    while end != cut:  # the path between the two turns round
        end = INDEX(end ^ child.across[edge])
        edge, child.link[end] = child.link[end], edge
