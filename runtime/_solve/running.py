"""One run, from a checked graph to its trees and history. It knows nothing of files or flags."""

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import RunError
from edgebias._graph import Graph
from edgebias._runs import progress_bar
from edgebias._seeds import stream
from edgebias.estimation._fronts import Sweep, front
from edgebias.runtime._gsemo import Operator, Search, uniform_tree
from edgebias.runtime._mutations import Setting, Strategy
from edgebias.runtime._solve.indicators import Yardstick, marks
from edgebias.runtime._solve.limits import NO_LIMIT, Limits


@dataclass(frozen=True)
class Plan:
    strategy: Strategy
    start: str
    limits: Limits
    seed: int
    jobs: int

    def record(self) -> dict[str, Any]:
        own = {"start": self.start, "seed": self.seed}
        return self.strategy.record() | self.limits.record() | own


class Prepared(NamedTuple):
    sweep: Sweep
    operator: Operator


class Outcome(NamedTuple):
    search: Search
    strategy: Strategy
    stopped: str
    seconds: float
    history: dict[str, np.ndarray]
    reference: np.ndarray  # the targets, or else the sweep's front
    unreached: int | None


def prepare(graph: Graph, plan: Plan) -> Prepared:
    sweep = Sweep(graph, scale="none")
    return Prepared(sweep, plan.strategy.operator(Setting(sweep, stream(plan.seed, "ranks"))))


def run_search(prepared: Prepared, plan: Plan) -> Outcome:
    sweep, graph = prepared.sweep, prepared.sweep.graph
    yardstick, targets = Yardstick(graph, sweep.vectors), _targets(sweep, plan)
    start, rng = _start(sweep, plan), stream(plan.seed, "search")
    search = Search(graph, prepared.operator, start, rng, targets)
    stopped, seconds, history = _follow(search, graph, yardstick, plan.limits)
    reference = yardstick.front if targets is None else targets
    unreached = None if targets is None else search.unreached
    return Outcome(search, plan.strategy, stopped, seconds, history, reference, unreached)


def _targets(sweep: Sweep, plan: Plan) -> np.ndarray | None:
    if not isinstance(plan.limits.until, str):
        return plan.limits.until
    if sweep.graph.objectives == 1:
        return sweep.vectors
    found = front(sweep.graph, "exact", time_limit=plan.limits.seconds, jobs=plan.jobs)
    if not found.exact:
        raise RunError("The exact front for --until was stopped unproven, so nothing was run.")
    return found.vectors


def _start(sweep: Sweep, plan: Plan) -> np.ndarray:
    if plan.start == "random":
        return uniform_tree(sweep.graph, stream(plan.seed, "start"))[None]
    return front(sweep.graph, "supported").trees if sweep.graph.objectives == 2 else sweep.trees


def _follow(
    search: Search, graph: Graph, yardstick: Yardstick, limits: Limits
) -> tuple[str, float, dict[str, np.ndarray]]:
    """Run the search. Return why it stopped, its seconds and its history."""
    rows: dict[int, dict[str, float]] = {}

    def take_note() -> None:
        vectors = search.vectors()
        volume, best = yardstick.hypervolume(vectors), vectors.min(axis=0)
        rows[search.iterations] = {
            "iteration": search.iterations,
            "population": len(vectors),
            "hypervolume": volume,
            "hypervolume_gap": yardstick.volume - volume,
        } | {f"best_{name}": total for name, total in zip(graph.weight_names, best)}

    began = time.monotonic()
    deadline = np.inf if limits.seconds is None else began + limits.seconds
    try:
        with progress_bar("Searching", limits.iterations) as advance:
            for mark in marks(NO_LIMIT if limits.iterations is None else limits.iterations):
                search.run_to(mark, deadline, advance)
                take_note()
                if search.iterations < mark or search.reached:
                    break
        spent = "iterations" if search.iterations == limits.iterations else "time"
        stopped = "target" if search.reached else spent
    except KeyboardInterrupt:
        stopped = "interrupt"
        take_note()
    names = rows[search.iterations]
    history = {name: np.array([row[name] for row in rows.values()]) for name in names}
    return stopped, time.monotonic() - began, history
