"""Finding before proving: what the search in boxes does first when it has a time limit.

The trees of a sweep are spread over the whole front, so it is made finer for as long as that gives
many new points. Local search then fills in between them.
"""

import math
from functools import partial

from edgebias._kernels import INDEX, now
from edgebias.fronts.exact.boxes.exchange_chains import ChainSearch, Reach
from edgebias.fronts.exact.boxes.local_search import KnownTrees
from edgebias.fronts.exact.clock import Clock
from edgebias.fronts.sweep import LimitedSweep, Sweep, finest_steps, lattice, sweep_of

_GROWTH = 4  # of the number of directions, from one sweep to the next
_FEWEST_DIRECTIONS, _MOST_DIRECTIONS = 50, 100_000
_LEAST_GAIN = 0.15  # new points for each direction, below which local search does better
_REACHES = (Reach(2, 0.5), Reach(2, 2.0), Reach(3, 2.0), Reach(5, 2.0))
_FEW_EDGES = 5000  # among more, it takes long to rule out those that no good tree needs


def collect(known: KnownTrees, sweep: Sweep, clock: Clock) -> None:
    """Add the trees of the sweep, of further ones, and of local search among the likely edges."""
    began = now()
    if not _has_tree(sweep):
        return
    known.make_room(3 * len(sweep.vectors) // 2)
    known.add(sweep.trees.view(INDEX))
    if not sweep.complete:  # the deadline or Ctrl-C has stopped it
        clock.stop()
    _sweep_again(known, sweep, now() - began, clock)

    clock.check()
    if isinstance(sweep, LimitedSweep):
        chains = ChainSearch(known.graph, sweep, clock)
        known.explore_once(partial(chains.children, _REACHES[0]), clock)
        for reach in _REACHES:
            known.explore(partial(chains.children, reach), clock)
            known.begin_again()
    elif sweep.graph.edges > _FEW_EDGES:
        known.explore_exchanges(known.used_edges(), clock)
        known.begin_again()


def _sweep_again(known: KnownTrees, sweep: Sweep, seconds: float, clock: Clock) -> None:
    """Add the trees of other lattices of directions, while enough of them give new points.

    The first sweep took these seconds. Each further one gets half of the time and room left.
    """
    objectives, gained = known.objectives, len(sweep.vectors)
    directions = len(lattice(sweep.steps, objectives))
    while objectives > 1 and gained >= _LEAST_GAIN * directions:
        affordable = directions * clock.seconds_left() / 2 / max(seconds, 1e-6)
        wanted = min(_GROWTH * directions, affordable, known.room() // 2, _MOST_DIRECTIONS)
        if wanted < _FEWEST_DIRECTIONS:
            return
        began, room = now(), known.room()
        steps = _prime_steps(finest_steps(objectives, int(wanted)))
        if isinstance(sweep, LimitedSweep):
            sweep = sweep_of(sweep.problem, steps, sweep.scale, deadline=clock.deadline, quiet=True)
        else:
            sweep = Sweep(sweep.graph, steps, sweep.scale, quiet=True)
        if _has_tree(sweep):
            known.add(sweep.trees.view(INDEX))
        directions, gained = len(lattice(steps, objectives)), room - known.room()
        seconds = now() - began


def _prime_steps(most: int) -> int:
    """Return the greatest prime up to this, or 1. Its lattice shares only corners with others."""
    steps = most
    while any(steps % divisor == 0 for divisor in range(2, math.isqrt(steps) + 1)):
        steps -= 1
    return steps


def _has_tree(sweep: Sweep) -> bool:
    return not isinstance(sweep, LimitedSweep) or sweep.has_tree
