"""The state of one run, and the steps that every mutation's loop shares.

With one weight, a second objective that is always 0 turns GSEMO into the (1+1) EA.
"""

from typing import NamedTuple

import numpy as np

from edgebias._kernels import inlined, kernel, rounded_sum
from edgebias.runtime._gsemo.population import Population, admit, is_dominated


class Edges(NamedTuple):
    ends: np.ndarray  # (m, 2)
    weights: np.ndarray  # (m, objectives), in the units in which they are summed
    error: np.ndarray  # how far a child's vector may be off, if taken from its parent's


class Progress(NamedTuple):
    counts: np.ndarray  # one record of COUNTS
    targets: np.ndarray  # points to reach; those that no member has reached yet come first


class Candidate(NamedTuple):
    """The child that is being judged. Its tree is in the population's first free slot."""

    vector: np.ndarray
    partials: np.ndarray  # room for `rounded_sum`


class Run(NamedTuple):
    edges: Edges
    population: Population
    progress: Progress
    candidate: Candidate


# Iteration i draws its random numbers from `substream(seed, i)`, however the run is sliced.
COUNTS = np.dtype([("seed", np.uint64), ("iterations", np.int64), ("unreached", np.int64)])


@kernel
def offer(run: Run) -> bool:
    """Admit the candidate unless it is dominated, and say whether it was admitted.

    Its vector may be up to `error` too low. It is summed afresh, so that no error is inherited.
    """
    population, vector = run.population, run.candidate.vector
    tree = population.trees[population.slots[population.size[0]]]
    for i in range(len(vector)):
        if run.edges.error[i] > 0:
            vector[i] = rounded_sum(run.edges.weights, i, tree, run.candidate.partials)
    if is_dominated(population.vectors, population.size[0], vector):
        return False
    admit(population, vector)

    counts, targets = run.progress.counts[0], run.progress.targets
    for target in range(counts.unreached - 1, -1, -1):
        reached = True
        for i in range(len(vector)):
            reached &= vector[i] <= targets[target, i]
        if reached:
            counts.unreached -= 1
            for i in range(len(vector)):
                targets[target, i] = targets[counts.unreached, i]
    return True


@inlined
def goes_on(population: Population, progress: Progress, stop: int) -> bool:
    """Until `stop` children are made, all targets are reached, or no slot is free."""
    counts = progress.counts[0]
    wanted = (counts.unreached > 0) | (len(progress.targets) == 0)
    return bool(wanted & (counts.iterations < stop) & (population.size[0] < len(population.slots)))
