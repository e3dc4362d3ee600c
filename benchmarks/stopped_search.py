"""The exact search with a time limit, beside the sweep and `solve`, on one core.

The limit is the time that a bare `solve` takes. With `--seconds`, both get that limit instead.
The hypervolume gap and the share of points are against the exact front where a case is small
enough to prove, and otherwise against the best points that any of the three has found.
"""

import argparse
import time
import warnings
from typing import NamedTuple

import moocore
import numpy as np
from common import print_machine, print_table

from edgebias import InputWarning, front
from edgebias.generators import generate
from edgebias.runtime import solve


class Case(NamedTuple):
    name: str
    nodes: int
    max_degree: int | None = None
    provable: bool = False


CASES = [
    Case("CEG-RNDRND", 100, provable=True),
    Case("DEG-EUCRND", 250, provable=True),
    Case("CEG-COR:-0.9", 50, provable=True),
    Case("DEG-EUCRND", 10_000),
    Case("CEG-INTINTINT", 30, provable=True),
    Case("CEG-RNDRNDRND", 100),
    Case("CEG-INTINT", 40, 2, provable=True),
    Case("CEG-RNDRND", 100, 2),
    Case("CEG-RNDRND", 100, 3),
    Case("DEG-EUCRND", 1000, 3),
    Case("CEG-INTINTINT", 30, 2),
]


def timed(function, *arguments, **options):
    began = time.monotonic()
    points = function(*arguments, jobs=1, **options).vectors
    return points, time.monotonic() - began


def quality(points, best):
    """Return the share of the best hypervolume that is missing, and of the best points found."""
    low, span = best.min(axis=0), np.maximum(np.ptp(best, axis=0), 1e-300)
    volume, most = (moocore.hypervolume((x - low) / span, ref=1.1) for x in (points, best))
    shared = set(map(bytes, points)) & set(map(bytes, best))
    return f"{1 - volume / most:.0e}, {len(shared) / len(best):.1%}"


def row(case, seconds):
    graph, limit = generate(case.name, case.nodes, seed=0), {"max_degree": case.max_degree}
    solve(graph, iterations=1, **limit)  # compiles
    swept = front(graph, **limit).vectors
    solved, solve_time = timed(solve, graph, time_limit=seconds, **limit)
    front(graph, "exact", time_limit=0, **limit)
    stopped, exact_time = timed(front, graph, "exact", time_limit=seconds or solve_time, **limit)
    if case.provable:
        best = front(graph, "exact", **limit).vectors
    else:
        best = moocore.filter_dominated(np.vstack([swept, solved, stopped]))
    return (
        case.name,
        f"{case.nodes:,}",
        case.max_degree or "",
        "exact" if case.provable else "best found",
        f"{solve_time:.1f}, {exact_time:.1f}",
        *(quality(points, best) for points in (swept, solved, stopped)),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float)
    seconds = parser.parse_args().seconds
    warnings.simplefilter("ignore", InputWarning)
    print_machine()
    heading = ["graph", "n", "degree limit", "against", "seconds: solve, exact"]
    heading += ["sweep: gap, share", "solve", "stopped exact search"]
    print_table(heading, (row(case, seconds) for case in CASES))
