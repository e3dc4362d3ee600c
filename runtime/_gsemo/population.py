"""GSEMO's population, as compiled steps.

Members stand by rising first objective. `vectors` has a row for each objective and a column for
each member, and `slots` says where in `trees` each member's tree is. The slots from `size` on
are free. With two objectives the second falls as the first rises, so one look decides dominance.
"""

import numpy as np

from edgebias._kernels import choose, inlined, kernel, move_within, step

SIZE, ITERATIONS, UNREACHED = range(3)  # entries of `state`


@inlined
def _count_within(vectors: np.ndarray, size: int, first: float) -> int:
    """How many members are no worse in the first objective."""
    below, width = 0, size + 1
    while width > 1:
        half = width >> 1
        below += half * (vectors[0, below + half - 1] <= first)
        width -= half
    return below


@inlined
def find_rivals(
    vectors: np.ndarray, size: int, children: np.ndarray, count: int, rivals: np.ndarray
) -> None:
    """For each child, the last member no worse in the first objective, or else member 0.

    The binary searches go in step, so that none waits for its own loads.
    """
    for i in range(count):
        rivals[i] = 0
    while size > 1:
        half = size >> 1
        for i in range(count):
            probe = rivals[i] + np.uint64(half)
            rivals[i] = choose(vectors[0, probe] <= children[0, i], probe, rivals[i])
        size -= half


@inlined
def _compare(vectors: np.ndarray, member: int, child: np.ndarray) -> tuple[bool, bool]:
    """Whether the member is better in some objective, and whether it is worse in some."""
    better = worse = False
    for i in range(len(child)):
        better |= vectors[i, member] < child[i]
        worse |= vectors[i, member] > child[i]
    return better, worse


@step
def is_dominated(vectors: np.ndarray, size: int, child: np.ndarray) -> bool:
    """Whether some member strictly dominates `child`."""
    stop, last = _count_within(vectors, size, child[0]), len(child) - 1
    if last == 1:
        return stop > 0 and _compare(vectors, stop - 1, child) == (True, False)
    while stop > 0:
        # Vector instructions rule out a block of members by two objectives.
        start, suspects = max(0, stop - 64), 0
        second, final = vectors[1, start:stop], vectors[last, start:stop]
        for i in range(len(second)):
            suspects += (second[i] <= child[1]) & (final[i] <= child[last])
        for member in range(start, stop if suspects else start):
            if vectors[1, member] <= child[1] and _compare(vectors, member, child) == (True, False):
                return True
        stop = start
    return False


@step
def _rotate(vectors: np.ndarray, slots: np.ndarray, source: int, target: int) -> None:
    """Move one slot, shifting the members between. Its vector is left behind."""
    moved, low, high = slots[source], min(source, target), max(source, target)
    for i in range(len(vectors)):
        move_within(vectors[i], low + (source < target), low + (source > target), high - low)
    move_within(slots, low + (source < target), low + (source > target), high - low)
    slots[target] = moved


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
    if is_dominated(vectors, size, child):
        return False
    place = _count_within(vectors, size, child[0])
    while place and vectors[0, place - 1] == child[0]:
        place -= 1
    if place < size and not _compare(vectors, place, child)[0]:
        slots[place], slots[size] = slots[size], slots[place]
    else:
        _rotate(vectors, slots, size, place)
        size += 1
    for i in range(len(child)):
        vectors[i, place] = child[i]

    member = place + 1
    while member < size:
        if vectors[1, member] >= child[1] and not _compare(vectors, member, child)[0]:
            size -= 1
            _rotate(vectors, slots, member, size)
        elif len(child) == 2:
            break
        else:
            member += 1
    state[SIZE] = size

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
