"""The reduction behind the sweep and the supported front.

Costs are linear in λ, so two edges that stand in one order at both ends of a range of λ stand so
throughout. Take the minimum tree at one end and the order of the edges at the other:

- an edge outside the tree that still follows its whole cycle is in no tree of the range;
- a tree edge that still precedes its whole cut is in every one.

Only orders are compared, so ties and the scales of the weights make no difference.
"""

import numpy as np

from edgebias._kernels import kernel
from edgebias.estimation._ranks import (
    AGE,
    EDGE,
    GROUP,
    IN_TREE,
    INDEX,
    LABEL,
    PARENT,
    PEELED,
    TOP,
    U,
    V,
    find,
    root_tree,
)


@kernel
def settle(
    minor: np.ndarray, start: int, count: int, nodes: int, work: np.ndarray, fixed: np.ndarray
) -> tuple[int, int]:
    """Shrink a minor in place, given in the order of one end with the other end's tree marked.

    Return the numbers of edges and nodes left. The contracted edges go to `fixed`.
    """
    root_tree(minor, start, count, nodes, work)
    for node in range(nodes):
        work[GROUP, node] = work[TOP, node] = work[LABEL, node] = node

    # GROUP joins nodes by the tree edges met so far. TOP also joins them by the tree edges that
    # are on the cycle of an edge met so far, and so are no longer first in their cut.
    kept, contracted, unmet, i = 0, 0, nodes - 1, 0
    while unmet:
        column = INDEX(start + i)
        edge, u, v = minor[EDGE, column], minor[U, column], minor[V, column]
        marked = minor[IN_TREE, column]
        i += 1
        if marked:
            unmet -= 1
            child = u if work[AGE, u] < work[AGE, v] else v
            work[GROUP, child] = work[PARENT, child]
            if work[TOP, child] == child:
                work[TOP, child] = work[LABEL, child] = work[PARENT, child]
                fixed[INDEX(contracted)] = edge
                contracted += 1
                continue
        elif find(work, GROUP, u) == find(work, GROUP, v):
            continue
        else:
            lower, upper = find(work, TOP, u), find(work, TOP, v)
            while lower != upper:
                if work[AGE, lower] > work[AGE, upper]:
                    lower, upper = upper, lower
                work[TOP, lower] = work[PARENT, lower]
                lower = find(work, TOP, lower)
        column = INDEX(start + kept)
        minor[EDGE, column], minor[U, column], minor[V, column] = edge, u, v
        minor[IN_TREE, column] = marked
        kept += 1

    left = 0
    for age in range(nodes):
        node = work[PEELED, INDEX(nodes - 1 - age)]
        merged_into = work[LABEL, node]
        work[LABEL, node] = left if merged_into == node else work[LABEL, merged_into]
        left += merged_into == node
    for i in range(kept):
        column = INDEX(start + i)
        minor[U, column] = work[LABEL, minor[U, column]]
        minor[V, column] = work[LABEL, minor[V, column]]
    return kept, left
