"""GSEMO's population, as compiled steps."""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, move_within, step


class Population(NamedTuple):
    """Trees of which none dominates another, by rising first objective.

    With two objectives the second falls as the first rises, so one look decides dominance.
    """

    vectors: np.ndarray  # (objectives, capacity)
    slots: np.ndarray  # the row of `trees` of each member; those from `size` on are free
    trees: np.ndarray  # (capacity, n - 1) edge numbers
    size: np.ndarray  # one element, since a kernel cannot rebind a field


def new_population(capacity: int, nodes: int, objectives: int) -> Population:
    return Population(
        vectors=np.zeros((objectives, capacity)),
        slots=np.arange(capacity, dtype=np.uint32),
        trees=np.empty((capacity, nodes - 1), np.uint32),
        size=np.zeros(1, np.int64),
    )


def enlarged(population: Population, capacity: int) -> Population:
    held, places = population.trees.shape
    larger = new_population(capacity, places + 1, len(population.vectors))
    larger.vectors[:, :held] = population.vectors
    larger.slots[:held], larger.trees[:held] = population.slots, population.trees
    return larger._replace(size=population.size)


@inlined
def count_within(vectors: np.ndarray, size: int, first: float) -> int:
    """How many members are no worse in the first objective."""
    below, width = 0, size + 1
    while width > 1:
        half = width >> 1
        below += half * (vectors[0, below + half - 1] <= first)
        width -= half
    return below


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
    stop, last = count_within(vectors, size, child[0]), len(child) - 1
    if last == 1:
        better, worse = _compare(vectors, stop - (stop > 0), child)
        return stop > 0 and better and not worse
    while stop > 0:
        # Vector instructions rule out a block of members by two objectives.
        start, suspects = stop - 64 if stop > 64 else 0, 0
        for member in range(np.uint64(start), np.uint64(stop)):
            suspects += (vectors[1, member] <= child[1]) & (vectors[last, member] <= child[last])
        for i in range(start, stop if suspects else start):
            if vectors[1, i] <= child[1]:
                better, worse = _compare(vectors, i, child)
                if better and not worse:
                    return True
        stop = start
    return False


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
    """Let the undominated tree in the first free slot replace all that it weakly dominates."""
    vectors, slots, size = population.vectors, population.slots, population.size[0]
    place = count_within(vectors, size, child[0])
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
    population.size[0] = size
