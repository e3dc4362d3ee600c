"""One run, from a checked problem to its trees and history. It knows nothing of files or flags."""

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import InputError, RunError, excerpt
from edgebias._runs import ended_by_ctrl_c, progress_bar
from edgebias._seeds import stream
from edgebias.fronts.exact import exact_front
from edgebias.fronts.exact import warm_up as warm_up_exact
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees import Trees
from edgebias.runtime._gsemo import Search
from edgebias.runtime._mutations import Setting, Strategy
from edgebias.runtime._solve.archive import Archive
from edgebias.runtime._solve.indicators import Yardstick, marks
from edgebias.runtime._solve.limits import NO_LIMIT, Limits
from edgebias.runtime._solve.seeded import warm_up
from edgebias.runtime._solve.starts import starting_trees


@dataclass(frozen=True)
class Plan:
    strategy: Strategy
    start: str
    chosen: bool  # the user named neither, so the run may also bound its size
    limits: Limits
    scale: str
    reference: str
    seed: int
    jobs: int

    def record(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("start", "seed", "scale", "reference")}
        return self.strategy.record() | self.limits.record() | own | {"chosen": self.chosen or None}


class Outcome(NamedTuple):
    """Trees and vectors are those of `problem.graph`."""

    trees: Trees
    vectors: np.ndarray
    iterations: int
    stopped: str
    seconds: float
    history: dict[str, np.ndarray]
    yardstick: Yardstick
    started_with: int
    behind_sweep: bool
    targets: np.ndarray | None
    unreached: int


def run_search(problem: Problem, plan: Plan) -> Outcome:
    graph, limits = problem.graph, plan.limits
    wants_exact = plan.reference == "exact" or isinstance(limits.until, str)
    exact = _exact_front(problem, plan) if wants_exact else None
    targets = problem.inward(limits.until) if isinstance(limits.until, np.ndarray) else None
    targets = exact if isinstance(limits.until, str) else targets
    deadline = _deadline(problem, plan)

    sweep = Sweep(graph, scale=plan.scale)
    if targets is not None and limits.iterations is None and limits.seconds is None:
        _check_reachable(problem, targets, sweep.vectors)
    # The operator goes first: if it asks for shares, a tiny sweep compiles one method, not two.
    operator = plan.strategy.operator(Setting(sweep, stream(plan.seed, "ranks"), problem))
    yardstick = Yardstick(
        graph, sweep.vectors if exact is None or plan.reference == "grid" else exact
    )
    start = starting_trees(plan.start, sweep, problem, stream(plan.seed, "start"))
    archive = Archive(start, sweep.summands, thinned=plan.start == "sweep" and targets is None)
    search = Search(graph, operator, archive.seeds, stream(plan.seed, "search"), targets)
    search.most_members = limits.most_trees(graph.nodes, len(search), plan.chosen)

    log = _Log(problem, yardstick, archive, search)
    stopped = _follow(search, log, limits.iterations, deadline)
    seconds = time.monotonic() - log.began
    trees, vectors = archive.final(search)
    swept = yardstick.hypervolume(sweep.vectors) if problem.limit is None else -np.inf
    return Outcome(
        trees=trees,
        vectors=vectors,
        iterations=search.iterations,
        stopped=stopped,
        seconds=seconds,
        history=log.columns(),
        yardstick=yardstick,
        started_with=len(start),
        behind_sweep=yardstick.hypervolume(vectors) < swept - 1e-9,
        targets=targets,
        unreached=search.unreached,
    )


def _exact_front(problem: Problem, plan: Plan) -> np.ndarray:
    graph, limit, deadline = problem.graph, problem.limit, np.inf
    if graph.objectives == 1 and limit is None:
        return Sweep(graph).vectors
    if plan.limits.seconds is not None:
        warm_up_exact(graph.objectives, limit is not None)
        deadline = time.monotonic() + plan.limits.seconds
    start = None if limit is None else problem.feasible_tree(deadline=deadline)
    proof = exact_front(graph, limit, start=start, deadline=deadline, jobs=plan.jobs)
    if not proof.complete:
        raise RunError(
            "The exact front was stopped unproven, so nothing was run. Raise --time-limit, or "
            "leave out --until exact and --reference exact."
        )
    if not len(proof.trees):
        raise problem.no_tree(proven=True)
    return proof.vectors


def _check_reachable(problem: Problem, targets: np.ndarray, swept: np.ndarray) -> None:
    """Without another limit, a target that no tree reaches would keep the run going for ever."""
    slack = 1e-9 * np.abs(swept).max(axis=0)
    for target in targets[:1000] + slack:
        if (target < swept.min(axis=0)).any() or (target < swept).all(axis=1).any():
            (totals,) = problem.outward((target - slack)[None])
            wanted = ", ".join(
                f"{excerpt(name)} {x:.10g}" for name, x in zip(problem.graph.weight_names, totals)
            )
            raise InputError(
                f"No tree is as good as the --until target {wanted}. `front` shows what is "
                "possible. To search all the same, add --iterations or --time-limit."
            )


def _deadline(problem: Problem, plan: Plan) -> float:
    """Preparing a large graph counts toward the time limit, but compiling does not."""
    if plan.limits.seconds is None:
        return np.inf
    shape = problem.graph.nodes, problem.graph.objectives
    warm_up([shape], [plan.strategy.name], limited=problem.limit is not None)
    return time.monotonic() + plan.limits.seconds


class _Log:
    """The history: a row for each iteration at which `take_note` was called."""

    def __init__(
        self, problem: Problem, yardstick: Yardstick, archive: Archive, search: Search
    ) -> None:
        self._problem, self._yardstick = problem, yardstick
        self._archive, self._search = archive, search
        self._rows: dict[int, dict[str, float]] = {}
        self.began = time.monotonic()

    def take_note(self) -> None:
        seconds, vectors = time.monotonic() - self.began, self._archive.points(self._search)
        volume, (best,) = (
            self._yardstick.hypervolume(vectors),
            self._problem.outward(vectors.min(axis=0, keepdims=True)),
        )
        self._rows[self._search.iterations] = {
            "iteration": self._search.iterations,
            "population": len(vectors),
            "hypervolume": volume,
            "hypervolume_gap": self._yardstick.volume - volume,
            **{f"best_{name}": x for name, x in zip(self._problem.graph.weight_names, best)},
            "seconds": round(seconds, 6),
        }

    def columns(self) -> dict[str, np.ndarray]:
        rows = list(self._rows.values())
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _follow(search: Search, log: _Log, iterations: int | None, deadline: float) -> str:
    """Run the search, and return why it stopped."""
    with ended_by_ctrl_c(), progress_bar("Searching", iterations) as advance:
        for mark in marks(NO_LIMIT if iterations is None else iterations):
            search.run_to(mark, deadline, advance)
            log.take_note()
            if search.iterations < mark or search.reached:
                break
        return _reason(search, iterations)
    log.take_note()
    return "interrupt"


def _reason(search: Search, iterations: int | None) -> str:
    if search.reached:
        return "target"
    if search.iterations == iterations:
        return "iterations"
    return "size" if len(search) >= search.most_members else "time"
