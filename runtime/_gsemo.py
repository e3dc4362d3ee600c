"""The compiled loop of GSEMO. With one objective it keeps one tree, and is the (1+1) EA."""

import numpy as np

from edgebias._bits import scale_word
from edgebias._kernel import kernel
from edgebias._sums import rounded_sum
from edgebias.runtime._exchange import ADDED, DROPPED, index_tree, mutate, write_child
from edgebias.runtime._population import (
    ITERATIONS,
    SIZE,
    UNREACHED,
    admit,
    count_within,
    is_dominated,
)
from edgebias.runtime._random import draw


@kernel
def evolve(
    ends: np.ndarray,
    weights: np.ndarray,
    error: np.ndarray,
    table: np.ndarray,
    selection: int,
    wide: int | None,
    vectors: np.ndarray,
    slots: np.ndarray,
    trees: np.ndarray,
    paths: np.ndarray,
    targets: np.ndarray,
    state: np.ndarray,
    random_state: np.ndarray,
    child: np.ndarray,
    partials: np.ndarray,
    cycles: np.ndarray,
    log: np.ndarray,
    work: np.ndarray,
    stop: int,
) -> None:
    """Make children until `stop` of them are made, all targets are reached or no slot is free.

    A child's vector is first taken from its parent's, which is off by at most `error`. That
    rejects nearly all children. The others are summed afresh, so that no error is inherited.
    """
    counter, iteration, size = random_state[0], state[ITERATIONS], state[SIZE]
    while iteration < stop:
        iteration += 1
        counter, chance = draw(counter)
        parent = np.uint64(scale_word(chance, size))
        slot = slots[parent]
        counter, rows = mutate(
            ends, table, selection, trees, paths, slot, wide, cycles, log, counter
        )

        if len(child) == 2:
            x, y = vectors[0, parent] - error[0], vectors[1, parent] - error[1]
            for row in range(rows):
                x += weights[log[row, ADDED], 0] - weights[log[row, DROPPED], 0]
                y += weights[log[row, ADDED], 1] - weights[log[row, DROPPED], 1]
            within = count_within(vectors, size, x)
            rival = np.uint64(within - (within > 0))
            rival_x, rival_y = vectors[0, rival], vectors[1, rival]
            if (rows == 0) | ((rival_x <= x) & (rival_y <= y) & ((rival_x < x) | (rival_y < y))):
                continue
            child[0], child[1] = x, y
        else:
            for i in range(len(child)):
                child[i] = vectors[i, parent] - error[i]
                for row in range(rows):
                    child[i] += weights[log[row, ADDED], i] - weights[log[row, DROPPED], i]
            if rows == 0 or is_dominated(vectors, size, child):
                continue

        free = np.int64(slots[size])
        write_child(trees, slot, free, log, rows)
        for i in range(len(child)):
            if error[i] > 0:
                child[i] = rounded_sum(weights, i, trees[free], partials)
        if admit(vectors, slots, targets, state, child):
            index_tree(ends, trees, paths, free, work)
            size = state[SIZE]
            if size == len(slots) or (len(targets) and not state[UNREACHED]):
                break
    random_state[0], state[ITERATIONS] = counter, iteration
