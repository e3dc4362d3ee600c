"""GSEMO's population, as compiled steps.

Members stand by rising first objective. `vectors` has a row for each objective and a column for
each member, and `slots` says where in `trees` each member's tree is. The slots from `size` on
are free. With two objectives the second falls as the first rises, so one look decides dominance.
"""

import numpy as np

from edgebias._kernel import inlined, kernel

SIZE, ITERATIONS, UNREACHED = range(3)  # entries of `state`


@inlined
def count_within(vectors: np.ndarray, size: int, first: float) -> int:
    """How many members are no worse in the first objective."""
    below, width = np.uint64(0), np.uint64(size)
    while width > 1:
        half = width >> np.uint64(1)
        below += half * np.uint64(vectors[0, below + half] <= first)
        width -= half
    return int(np.int64(below) + (vectors[0, below] <= first))


@inlined
def is_dominated(vectors: np.ndarray, size: int, child: np.ndarray) -> bool:
    """Whether some member strictly dominates `child`."""
    for member in range(count_within(vectors, size, child[0]) - 1, -1, -1):
        no_worse, better = True, False
        for i in range(len(child)):
            no_worse &= vectors[i, member] <= child[i]
            better |= vectors[i, member] < child[i]
        if no_worse or len(child) == 2:
            return no_worse and better
    return False


@inlined
def _move(vectors: np.ndarray, slots: np.ndarray, source: int, target: int) -> None:
    """Move a member, and swap slots so that each stays listed once."""
    for i in range(len(vectors)):
        vectors[i, np.uint64(target)] = vectors[i, np.uint64(source)]
    slots[target], slots[source] = slots[source], slots[target]


@kernel
def admit(
    vectors: np.ndarray,
    slots: np.ndarray,
    targets: np.ndarray,
    state: np.ndarray,
    child: np.ndarray,
) -> bool:
    """Unless it is dominated, let the tree in slots[size] replace all that it weakly dominates."""
    size = state[SIZE]
    if size and is_dominated(vectors, size, child):
        return False
    place = count_within(vectors, size, child[0]) if size else 0
    while place and vectors[0, place - 1] == child[0]:
        place -= 1

    kept, member = place, place
    while member < size:
        survives = False
        for i in range(len(child)):
            survives |= vectors[i, member] < child[i]
        if survives and len(child) == 2 and member == kept + 1:
            break  # one member makes way for the child, and nothing else moves
        if survives:
            if kept < member:
                _move(vectors, slots, member, kept)
            kept += 1
        member += 1
    if member == size:
        state[SIZE] = kept + 1
    slots[kept], slots[size] = slots[size], slots[kept]
    for member in range(kept, place, -1):
        _move(vectors, slots, member - 1, member)
    for i in range(len(child)):
        vectors[i, place] = child[i]

    # The targets that no member has reached yet come first.
    for target in range(state[UNREACHED] - 1, -1, -1):
        reached = True
        for i in range(len(child)):
            reached &= child[i] <= targets[target, i]
        if reached:
            state[UNREACHED] -= 1
            for i in range(len(child)):
                targets[target, i] = targets[state[UNREACHED], i]
    return True
