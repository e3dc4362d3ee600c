"""The compiled loop of GSEMO. With one objective it keeps one tree, and is the (1+1) EA."""

import numpy as np

from edgebias._kernels import choose, kernel, rounded_sum, scale_word, signed
from edgebias.runtime._gsemo.exchange import (
    ACTIVE,
    BATCH,
    CHANGED,
    COUNTER,
    SLOT,
    TABLE_NODES,
    index_tree,
    mutate,
    write_child,
    write_paths,
)
from edgebias.runtime._gsemo.population import (
    ITERATIONS,
    SIZE,
    UNREACHED,
    admit,
    find_rivals,
    is_dominated,
)
from edgebias.runtime._gsemo.random import draw, substream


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
    children: np.ndarray,
    child: np.ndarray,
    partials: np.ndarray,
    batch: np.ndarray,
    cycles: np.ndarray,
    log: np.ndarray,
    work: np.ndarray,
    stop: int,
) -> None:
    """Make children until `stop` of them are made, all targets are reached or no slot is free.

    Few children are kept, so a batch of them is made from the same population. When one is
    kept, those after it are discarded and made again. Each iteration has its own random numbers,
    so the run is exactly the one that making children one by one would give.

    A child's vector is first taken from its parent's, which is off by at most `error`. That
    rejects nearly all children. The others are summed afresh, so that no error is inherited.
    """
    iteration, size, streak = state[ITERATIONS], state[SIZE], 8
    while iteration < stop and size < len(slots) and (state[UNREACHED] or not len(targets)):
        count = min(stop - iteration, BATCH, streak // 3 + 1)
        for i in range(count):
            batch[COUNTER, i], chance = draw(substream(random_state[0], iteration + i))
            parent = np.uint64(scale_word(chance, size))
            batch[SLOT, i] = slots[parent]
            children[0, i] = vectors[0, parent] - error[0]
            children[1, i] = vectors[1, parent] - error[1]
            for objective in range(2, len(child)):
                children[objective, i] = vectors[objective, parent] - error[objective]
        mutate(
            ends, weights, table, selection, wide, trees, paths, batch, count, cycles, log, children
        )
        rivals = batch[ACTIVE]
        find_rivals(vectors, size, children, count, rivals)

        streak += count // 4 + 1  # follows the number of children between two that are kept
        for i in range(count):
            iteration += 1
            x, y = children[0, i], children[1, i]
            rival_x, rival_y = vectors[0, rivals[i]], vectors[1, rivals[i]]
            beaten = (rival_x <= x) & (rival_y <= y) & ((rival_x < x) | (rival_y < y))
            if choose(batch[CHANGED, i] == 0, 1, beaten & (len(child) == 2)):
                continue
            for objective in range(len(child)):
                child[objective] = children[objective, i]
            if len(child) > 2 and is_dominated(vectors, size, child):
                continue
            free = signed(slots[size])
            write_child(trees, batch, log, i, free)
            for objective in range(len(child)):
                if error[objective] > 0:
                    child[objective] = rounded_sum(weights, objective, trees[free], partials)
            if admit(vectors, slots, targets, state, child):
                if wide is None or paths.shape[1] <= TABLE_NODES:
                    write_paths(paths, batch, cycles, log, wide, i, free)
                else:
                    index_tree(ends, trees, paths, free, work)
                size, streak = state[SIZE], min(streak, 4 * BATCH) * 2 // 3
                break
    state[ITERATIONS] = iteration
