"""GSEMO's population, as compiled steps."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, move_within, step

_BLOCK = 64  # members that vector instructions rule out together


class Population(NamedTuple):
    """Trees of which none dominates another, by rising first objective.

    With two objectives the second falls as the first rises, so one look decides dominance.
    A member's tree stays in one slot, while its place in that order changes.
    """

    vectors: np.ndarray  # (objectives, capacity)
    slots: np.ndarray  # the slot of each member; those from `size` on are free
    trees: np.ndarray  # (capacity, n - 1): the edges of each slot
    totals: np.ndarray  # (capacity, objectives, 2): each slot's exact totals, as sums of two floats
    size: np.ndarray  # one element, since a kernel cannot rebind a field


def new_population(capacity: int, nodes: int, objectives: int) -> Population:
    """Allocate an empty population."""
    return Population(
        vectors=np.zeros((objectives, capacity)),
        slots=np.arange(capacity, dtype=np.uint32),
        trees=np.empty((capacity, nodes - 1), np.uint32),
        totals=np.zeros((capacity, objectives, 2)),
        size=np.zeros(1, np.int64),
    )


def enlarged(population: Population, capacity: int) -> Population:
    """Copy a population into one with more slots."""
    held, places = population.trees.shape
    larger = new_population(capacity, places + 1, len(population.vectors))
    larger.vectors[:, :held] = population.vectors
    larger.slots[:held] = population.slots
    larger.trees[:held] = population.trees
    larger.totals[:held] = population.totals
    larger.size[0] = population.size[0]
    return larger


@inlined
def free_slot(population: Population) -> int:
    """Return the slot for the next candidate."""
    return int(population.slots[population.size[0]])


@inlined
def copy_slot(rows: np.ndarray, source: int, target: int) -> None:
    """Copy `rows[source]` to `rows[target]`, in a contiguous array with a row for each slot."""
    if source != target:
        length = rows[source].size
        move_within(rows, source * length, target * length, length)


@inlined
def count_within(vectors: np.ndarray, size: int, first: float) -> int:
    """Count the members that are no worse in the first objective."""
    below, width = 0, size + 1
    while width > 1:
        half = width >> 1
        below += half * (vectors[0, below + half - 1] <= first)
        width -= half
    return below


@inlined
def _compare(vectors: np.ndarray, member: int, child: np.ndarray) -> tuple[bool, bool]:
    """Say whether the member is better in some objective, and whether it is worse in some."""
    better = worse = False
    for i in range(len(child)):
        better |= vectors[i, member] < child[i]
        worse |= vectors[i, member] > child[i]
    return better, worse


@step
def is_dominated(vectors: np.ndarray, size: int, child: np.ndarray) -> bool:
    """Say whether some member strictly dominates `child`."""
    stop, last = count_within(vectors, size, child[0]), len(child) - 1
    if last == 1:
        better, worse = _compare(vectors, max(stop - 1, 0), child)
        return stop > 0 and better and not worse
    while stop > 0:
        start, suspects = max(stop - _BLOCK, 0), 0
        for member in range(np.uint64(start), np.uint64(stop)):
            suspects += (vectors[1, member] <= child[1]) & (vectors[last, member] <= child[last])
        if suspects:
            for i in range(start, stop):
                better, worse = _compare(vectors, i, child)
                if better and not worse:
                    return True
        stop = start
    return False


@step
def _next_replaced(vectors: np.ndarray, start: int, size: int, child: np.ndarray) -> int:
    """Return the first member from `start` on that `child` weakly dominates, or else `size`."""
    last = len(child) - 1
    if last == 1:
        return start if start < size and vectors[1, start] >= child[1] else size
    while start < size:
        stop, suspects = min(start + _BLOCK, size), 0
        for member in range(np.uint64(start), np.uint64(stop)):
            suspects += (vectors[1, member] >= child[1]) & (vectors[last, member] >= child[last])
        if suspects:
            for i in range(start, stop):
                better, _ = _compare(vectors, i, child)
                if not better:
                    return i
        start = stop
    return size


@step
def _rotate(vectors: np.ndarray, slots: np.ndarray, source: int, target: int) -> None:
    """Move one slot, shifting the members between. Its vector is left behind."""
    moved, count = slots[source], abs(source - target)
    origin, destination = (source + 1, source) if source < target else (target, target + 1)
    for i in range(len(vectors)):
        row = i * vectors.shape[1]
        move_within(vectors, row + origin, row + destination, count)
    move_within(slots, origin, destination, count)
    slots[target] = moved


@step
def admit(population: Population, child: np.ndarray) -> None:
    """Let the undominated tree in the free slot replace all that it weakly dominates."""
    vectors, slots, size = population.vectors, population.slots, population.size[0]
    place = count_within(vectors, size, child[0])
    while place and vectors[0, place - 1] == child[0]:
        place -= 1

    # Only the members up to the first that is replaced have to make way.
    gap = _next_replaced(vectors, place, size, child)
    slots[gap], slots[size] = slots[size], slots[gap]
    if gap == size:
        size += 1
    if gap != place:
        _rotate(vectors, slots, gap, place)
    for i in range(len(child)):
        vectors[i, place] = child[i]

    replaced = _next_replaced(vectors, gap + 1, size, child)
    while replaced < size:
        size -= 1
        _rotate(vectors, slots, replaced, size)
        replaced = _next_replaced(vectors, replaced, size, child)
    population.size[0] = size
