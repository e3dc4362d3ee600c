"""The sweep of a small minor, one exchange after another.

A tree stays minimal until some chord, an edge outside it, overtakes an edge on its cycle. With at
most 64 edges, a cycle is one word of bits, and an exchange changes the other cycles by one xor.
"""

from typing import Any, NamedTuple

import numpy as np

from edgebias._kernels import Forest, Minor, inlined, lowest_bit, root_tree, signed, wins_tie
from edgebias.fronts.sweep.line import Line, Log, cost_at, record

MOST_EDGES = 64
MOST_ENTRIES = MOST_EDGES**2 // 2  # in the log, as any two edges change places at most once

# A chord's place in the minor, the tree edges on its cycle, and its next exchange.
_CHORD = np.dtype([(name, np.int64) for name in ("place", "cycle", "due", "leaving")])


class Walker(NamedTuple):
    chords: np.ndarray
    path: np.ndarray  # for each node, the tree edges on its way to the root
    since: np.ndarray  # for each edge in the tree, the step at which it came in


def new_walker() -> Walker:
    path, since = np.empty((2, MOST_EDGES + 1), np.int64)
    return Walker(np.empty(MOST_EDGES, _CHORD), path, since)


@inlined
def walk(line: Line, minor: Minor, steps: Any, forest: Forest, walker: Walker, log: Log) -> None:
    """Log the steps from `steps.first`, whose tree is marked, up to `steps.stop`."""
    chords, since, now = walker.chords, walker.since, steps.first
    count = _find_chords(minor, now, forest, walker)
    while True:
        soonest = 0
        for i in range(count):
            if chords[i].due < 0:
                _schedule(line, minor.edge, chords[i], now, steps.stop)
            soonest = i if chords[i].due < chords[soonest].due else soonest
        chord = chords[soonest]
        now, entering, leaving = chord.due, chord.place, chord.leaving
        if now == steps.stop:
            break
        if since[leaving] < now:
            record(log, minor.edge[leaving], since[leaving], now)
        since[entering], minor.in_tree[entering], minor.in_tree[leaving] = now, 1, 0
        circuit = chord.cycle | 1 << entering
        for i in range(count):
            changes = -(chords[i].cycle >> leaving & 1)  # all bits, or none
            chords[i].cycle ^= circuit & changes
            chords[i].due |= changes
        chord.place, chord.cycle = leaving, circuit ^ 1 << leaving
    for place in range(len(minor.edge)):
        if minor.in_tree[place]:
            record(log, minor.edge[place], since[place], now)


@inlined
def _find_chords(minor: Minor, first: int, forest: Forest, walker: Walker) -> int:
    """List the chords with their cycles and no due step yet. Return their number."""
    root_tree(minor, forest)
    path, count = walker.path, 0
    path[forest.peeled[minor.nodes - 1]] = 0
    for age in range(minor.nodes - 2, -1, -1):
        node = forest.peeled[age]
        path[node] = path[forest.parent[node]] | 1 << signed(forest.link[node])
    for place in range(len(minor.edge)):
        chord, walker.since[place] = walker.chords[count], first
        chord.place, chord.cycle, chord.due = place, path[minor.u[place]] ^ path[minor.v[place]], -1
        count += minor.in_tree[place] == 0
    return count


@inlined
def _schedule(line: Line, edges: np.ndarray, chord: Any, now: int, stop: int) -> None:
    """Find the first step, from `now` on, at which a chord precedes an edge of its cycle."""
    edge, rest, due = edges[chord.place], chord.cycle, stop
    while rest and due > now:
        place = lowest_bit(rest)
        rest &= rest - 1
        # Try now, then the step before the best so far, and bisect if only the latter works.
        behind, ahead, k = now - 1, due, now
        while ahead - behind > 1:
            lead = cost_at(line, k, edges[place]) - cost_at(line, k, edge)
            precedes = lead > 0 if lead else wins_tie(line.weights, edge, edges[place])
            behind, ahead = behind if precedes else k, k if precedes else ahead
            k = due - 1 if ahead == due else (behind + ahead) >> 1
        if ahead < due:
            due, chord.leaving = ahead, place
    chord.due = due
