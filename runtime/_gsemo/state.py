"""The state of one run, and the steps that every mutation's loop shares.

With one weight, a second objective that is always 0 turns GSEMO into the (1+1) EA.

A member's vector is the correctly rounded sum of its edges, however its tree was reached. So each
slot keeps its totals exactly, as a high and a low float, and a child corrects those of its parent.
Where two floats cannot hold a total, the low one is NaN, and the whole tree is summed afresh.
"""

import math
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph
from edgebias._kernels import PARTIALS, inlined, kernel, rounded_sum, step, two_sum
from edgebias.fronts.trees import Summands
from edgebias.runtime._gsemo.population import (
    Population,
    admit,
    free_slot,
    is_dominated,
    new_population,
)
from edgebias.runtime._gsemo.random_numbers import MOST_EXCHANGES

EPSILON = np.finfo(float).eps
_COUNTS = np.dtype(
    [
        ("seed", np.uint64),  # iteration i draws from `substream(seed, i)`, however a run is sliced
        ("iterations", np.int64),
        ("exchanges", np.int64),  # that were weighed, whether or not they were kept
        ("unreached", np.int64),  # of the targets
    ]
)


class SummedEdges(NamedTuple):
    """The graph, as kernels see it."""

    ends: np.ndarray  # (m, 2)
    weights: np.ndarray  # (m, objectives), in the units in which they are summed
    error: np.ndarray  # how far a child's vector may be off, if taken from its parent's in floats


class GsemoState(NamedTuple):
    """All that a run's kernels share. The candidate is the tree in the population's free slot."""

    edges: SummedEdges
    population: Population
    counts: np.ndarray  # one record of _COUNTS
    targets: np.ndarray  # points to reach; those that no member has reached yet come first
    candidate: np.ndarray  # its vector
    partials: np.ndarray  # room for `rounded_sum`


def new_state(graph: Graph, summands: Summands, capacity: int, targets: np.ndarray) -> GsemoState:
    """Allocate a run with an empty population. `targets` are in the units of `summands`."""
    edges = _summed_edges(graph, summands)
    objectives = len(edges.error)
    counts = np.zeros(1, _COUNTS)
    counts["unreached"] = len(targets)
    return GsemoState(
        edges=edges,
        population=new_population(capacity, graph.nodes, objectives),
        counts=counts,
        targets=two_or_more(targets),
        candidate=np.empty(objectives),
        partials=np.empty(PARTIALS),
    )


def _summed_edges(graph: Graph, summands: Summands) -> SummedEdges:
    weights = two_or_more(summands.values)
    largest = np.abs(weights).max(axis=0) * (graph.nodes + MOST_EXCHANGES)
    whole = np.append(summands.whole, True) if graph.objectives == 1 else summands.whole
    exact = whole & (largest < 2**53)
    error = np.where(exact, 0, 2 * MOST_EXCHANGES * EPSILON * largest)
    return SummedEdges(graph.ends, weights, error)


def two_or_more(columns: np.ndarray) -> np.ndarray:
    """Add a column of zeros to a single one."""
    if columns.shape[1] == 1:
        return np.column_stack([columns, np.zeros(len(columns))])
    return np.ascontiguousarray(columns)


@inlined
def goes_on(state: GsemoState, stop: int) -> bool:
    """Say whether to make another child: `stop` and the targets lie ahead, and a slot is free."""
    counts, population = state.counts[0], state.population
    wanted = (counts.unreached > 0) | (len(state.targets) == 0)
    return bool(wanted & (counts.iterations < stop) & (population.size[0] < len(population.slots)))


@step
def add_to_totals(totals: np.ndarray, weights: np.ndarray, edge: int, sign: float) -> None:
    """Add an edge to one slot's exact totals or, with a `sign` of -1, take it away."""
    for i in range(len(totals)):
        totals[i, 0], carried = two_sum(totals[i, 0], sign * weights[edge, i])
        low, lost = two_sum(totals[i, 1], carried)
        totals[i, 1] = low if lost == 0 else np.nan


@kernel
def sum_candidate(edges: SummedEdges, population: Population) -> None:
    """Fill the exact totals of a candidate that has no parent to take them from."""
    slot = free_slot(population)
    totals = population.totals[slot]
    for i in range(len(totals)):
        totals[i, 0] = totals[i, 1] = 0.0
    for edge in population.trees[slot]:
        add_to_totals(totals, edges.weights, edge, 1.0)


@kernel
def offer(state: GsemoState) -> bool:
    """Set the candidate's vector, admit it unless it is dominated, and say whether it was."""
    population, vector = state.population, state.candidate
    slot = free_slot(population)
    totals = population.totals[slot]
    for i in range(len(vector)):
        if math.isnan(totals[i, 1]):
            vector[i] = rounded_sum(state.edges.weights, i, population.trees[slot], state.partials)
        else:
            vector[i], totals[i, 1] = two_sum(totals[i, 0], totals[i, 1])
            totals[i, 0] = vector[i]
    if is_dominated(population.vectors, population.size[0], vector):
        return False
    admit(population, vector)
    _strike_targets(state.targets, state.counts[0], vector)
    return True


@inlined
def _strike_targets(targets: np.ndarray, counts: np.record, vector: np.ndarray) -> None:
    """Take the targets that this vector reaches out of the unreached ones."""
    for target in range(counts.unreached - 1, -1, -1):
        reached = True
        for i in range(len(vector)):
            reached &= vector[i] <= targets[target, i]
        if reached:
            counts.unreached -= 1
            for i in range(len(vector)):
                targets[target, i] = targets[counts.unreached, i]
