"""The reduction behind the sweep and the supported front.

Costs are linear in λ, so two edges that stand in one order at both ends of a range of λ stand so
throughout. Take the minimum tree at one end and the order of the edges at the other:

- an edge outside the tree that still follows its whole cycle is in no tree of the range;
- a tree edge that still precedes its whole cut is in every one.

Only orders are compared, so ties and the scales of the weights make no difference.
"""

import numpy as np

from edgebias._kernels import (
    INDEX,
    Forest,
    Minor,
    copy_edge,
    find,
    inlined,
    kernel,
    root_tree,
    signed,
)


@kernel
def settle(minor: Minor, forest: Forest, fixed: np.ndarray) -> tuple[int, int]:
    """Shrink a minor in place, given in the order of one end with the other end's tree marked.

    Return the numbers of edges and nodes left. The contracted edges go to `fixed`.
    """
    root_tree(minor, forest)
    group, top, label, parent = forest.group, forest.top, forest.label, forest.parent
    for node in range(minor.nodes):
        group[node] = top[node] = label[node] = node

    # `group` joins nodes by the tree edges met so far. `top` also joins them by the tree edges
    # that are on the cycle of an edge met so far, and so are no longer first in their cut.
    kept, contracted, unmet = signed(0), 0, minor.nodes - 1
    for i in range(len(minor.edge)):
        u, v = minor.u[i], minor.v[i]
        if minor.in_tree[i]:
            unmet -= 1
            child = u if forest.age[u] < forest.age[v] else v
            group[child] = parent[child]
            if top[child] == child:
                top[child] = label[child] = parent[child]
                fixed[INDEX(contracted)] = minor.edge[i]
                contracted += 1
                continue
        elif not unmet:
            break
        elif find(group, u) == find(group, v):
            continue
        else:
            _cover_cycle(forest, u, v)
        copy_edge(minor, INDEX(i), minor, INDEX(kept))
        kept += 1
    return kept, _renumber(minor, kept, forest)


@inlined
def _cover_cycle(forest: Forest, u: int, v: int) -> None:
    """Join, in `top`, all nodes on the tree's path from u to v."""
    lower, upper = find(forest.top, u), find(forest.top, v)
    while lower != upper:
        if forest.age[lower] > forest.age[upper]:
            lower, upper = upper, lower
        forest.top[lower] = forest.parent[lower]
        lower = find(forest.top, lower)


@inlined
def _renumber(minor: Minor, kept: int, forest: Forest) -> int:
    """Merge each node whose `label` is its parent into it. Return the number of nodes left."""
    label, left = forest.label, 0
    for age in range(minor.nodes):
        node = forest.peeled[INDEX(minor.nodes - 1 - age)]
        merged_into = label[node]
        label[node] = left if merged_into == node else label[merged_into]
        left += merged_into == node
    for i in range(kept):
        minor.u[i], minor.v[i] = label[minor.u[i]], label[minor.v[i]]
    return left
