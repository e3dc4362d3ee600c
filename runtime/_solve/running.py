"""One run, from a checked problem to its trees and history. It knows nothing of files or flags."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import InputError, RunError, excerpt
from edgebias._kernels import now
from edgebias._runs import Workers, ended_by_ctrl_c, progress_bar
from edgebias._seeds import stream
from edgebias.fronts import exact  # loads lazily, as few runs need the exact solver
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import LimitedSweep, Sweep, sweep_of
from edgebias.fronts.trees import FoundTrees
from edgebias.runtime._gsemo import Gsemo
from edgebias.runtime._mutations import MutationContext, Strategy
from edgebias.runtime._solve.indicators import Yardstick, marks
from edgebias.runtime._solve.starts import StartingTrees, start_record, starting_trees
from edgebias.runtime._solve.stopping import NO_LIMIT, Stopping

_SWEEPS_SHARE = 0.5  # of a time limit, which the sweep may take under a degree limit
_TARGETS_CHECKED = 1000


@dataclass(frozen=True)
class SolveSettings:
    """The checked arguments of `solve` that steer the search."""

    strategy: Strategy
    start: str | np.ndarray
    bare: bool  # the user named neither of those, so the run may also bound its size
    stopping: Stopping
    scale: str
    reference: str
    seed: int
    workers: Workers  # only an exact front uses several

    def starts_from(self, *names: str) -> bool:
        """Say whether the start is one of these, and not the user's own trees."""
        return isinstance(self.start, str) and self.start in names

    def record(self) -> dict[str, Any]:
        """Return the settings for run.json."""
        return {
            **self.strategy.record(),
            **self.stopping.record(),
            "start": start_record(self.start),
            "seed": self.seed,
            "scale": self.scale,
            "reference": self.reference,
            "chosen": True if self.bare else None,
        }


class SolveOutcome(NamedTuple):
    """What a run has found and measured. All trees and points are those of `problem.graph`."""

    found: FoundTrees
    iterations: int
    exchanges: int
    stopped: str
    seconds: float
    history: dict[str, np.ndarray]
    yardstick: Yardstick
    started_with: int
    behind_sweep: bool
    targets: np.ndarray | None
    unreached: int
    notes: list[str]


def run_search(problem: Problem, settings: SolveSettings) -> SolveOutcome:
    """Compute the reference and the start, and search until something stops the run."""
    graph, stopping, seed = problem.graph, settings.stopping, settings.seed
    proven, targets = None, None
    if settings.reference == "exact" or isinstance(stopping.until, str):
        proven = _exact_points(problem, settings)
    if stopping.until is not None:
        targets = proven if isinstance(stopping.until, str) else problem.inward(stopping.until)

    sweep, deadline, interrupted = _sweep_and_deadline(problem, settings)
    if targets is not None and stopping.iterations is None and stopping.seconds is None:
        _check_reachable(problem, targets, sweep)
    mutator = settings.strategy.mutator(MutationContext(sweep, stream(seed, "ranks"), problem))
    start = StartingTrees(
        starting_trees(settings.start, sweep, problem, stream(seed, "start")),
        sweep.summands,
        thinned=settings.starts_from("sweep") and targets is None,
    )
    reference = sweep.vectors if proven is None or settings.reference == "grid" else proven
    yardstick = Yardstick(graph, reference)
    search = Gsemo(graph, mutator, start.seeds, stream(seed, "search"), targets)
    search.most_members = stopping.most_trees(graph.nodes, len(search), settings.bare)

    history = _History(problem, yardstick, start, search)
    if interrupted or not _search_to_the_end(search, history, stopping.iterations, deadline):
        history.take_note()
        stopped = "interrupt"
    else:
        stopped = _reason(search, stopping.iterations)
    seconds = now() - history.began
    found = start.trees_with(search)
    volume = yardstick.hypervolume(found.vectors)
    return SolveOutcome(
        found=found,
        iterations=search.iterations,
        exchanges=search.exchanges,
        stopped=stopped,
        seconds=seconds,
        history=history.columns(),
        yardstick=yardstick,
        started_with=start.count,
        behind_sweep=volume < yardstick.hypervolume(sweep.vectors) - 1e-9,
        targets=targets,
        unreached=search.unreached,
        notes=search.notes() + _sweep_notes(sweep, interrupted),
    )


def _exact_points(problem: Problem, settings: SolveSettings) -> np.ndarray:
    """Prove the exact front, within a time limit of its own."""
    graph, limit, deadline = problem.graph, problem.limit, np.inf
    if graph.objectives == 1 and limit is None:
        return Sweep(graph).vectors
    if settings.stopping.seconds is not None:
        deadline = now() + settings.stopping.seconds
    start = None if limit is None else problem.feasible_tree(deadline=deadline)
    jobs = settings.workers.jobs
    proof = exact.exact_front(graph, limit, start=start, deadline=deadline, jobs=jobs)
    if not proof.complete:
        raise RunError(
            "The exact front was stopped unproven, so nothing was run. Raise --time-limit, or "
            "leave out --until exact and --reference exact."
        )
    if not len(proof.trees):
        raise problem.no_tree(proven=True)
    return proof.vectors


def _sweep_and_deadline(problem: Problem, settings: SolveSettings) -> tuple[Sweep, float, bool]:
    """Start the clock, and return the sweep, the deadline, and whether Ctrl-C has come already.

    Preparing the search counts toward a time limit, but compiling does not. Nor does the sweep
    under a degree limit, which takes long, if it only serves to measure the search.
    """
    seconds = np.inf if settings.stopping.seconds is None else settings.stopping.seconds
    began = now()
    sweep_deadline = began + _SWEEPS_SHARE * seconds
    sweep = sweep_of(problem, scale=settings.scale, deadline=sweep_deadline, keep_on_interrupt=True)
    if problem.limit is None:
        return sweep, began + seconds, False
    interrupted = not sweep.complete and now() < sweep_deadline
    if not settings.starts_from("sweep", "supported") and not settings.strategy.reads_sweep:
        began = now()
    return sweep, began + seconds, interrupted


def _sweep_notes(sweep: Sweep, interrupted: bool) -> list[str]:
    if sweep.complete or interrupted:
        return []
    return ["The sweep was cut short at half the time limit."]


def _check_reachable(problem: Problem, targets: np.ndarray, sweep: Sweep) -> None:
    """Refuse a target that no tree reaches, which would keep the run going for ever."""
    # Under a degree limit, the sweep's trees may be beaten, and only its bounds are certain.
    plain = sweep if problem.limit is None else Sweep(sweep.graph, scale=sweep.scale, quiet=True)
    points = plain.vectors
    slack = 1e-9 * np.abs(points).max(axis=0)
    for target in targets[:_TARGETS_CHECKED]:
        eased = target + slack
        beyond = (eased < points.min(axis=0)).any() or (eased < points).all(axis=1).any()
        if isinstance(sweep, LimitedSweep):
            beyond |= ((sweep.directions * eased).sum(axis=1) < sweep.bounds).any()
        if beyond:
            totals = zip(problem.graph.weight_names, problem.outward(target[None])[0])
            wanted = ", ".join(f"{excerpt(name)} {total:.10g}" for name, total in totals)
            raise InputError(
                f"No tree is as good as the --until target {wanted}. `front` shows what is "
                "possible. To search all the same, add --iterations or --time-limit."
            )


class _History:
    """A row for each iteration at which `take_note` was called."""

    def __init__(
        self, problem: Problem, yardstick: Yardstick, start: StartingTrees, search: Gsemo
    ) -> None:
        self._problem, self._yardstick = problem, yardstick
        self._start, self._search = start, search
        self._rows: dict[int, dict[str, float]] = {}
        self.began = now()

    def take_note(self) -> None:
        seconds = now() - self.began
        points = self._start.points_with(self._search)
        volume = self._yardstick.hypervolume(points)
        best = self._problem.outward(points.min(axis=0, keepdims=True))[0]
        names = self._problem.graph.weight_names
        self._rows[self._search.iterations] = {
            "iteration": self._search.iterations,
            "population": len(points),
            "hypervolume": volume,
            "hypervolume_gap": self._yardstick.volume - volume,
            **{f"best_{name}": total for name, total in zip(names, best)},
            "seconds": round(seconds, 6),
        }

    def columns(self) -> dict[str, np.ndarray]:
        rows = list(self._rows.values())
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _search_to_the_end(
    search: Gsemo, history: _History, iterations: int | None, deadline: float
) -> bool:
    """Run the search and take its history. Return False if Ctrl-C cuts it short."""
    with ended_by_ctrl_c(), progress_bar("Searching", iterations) as advance:
        for mark in marks(NO_LIMIT if iterations is None else iterations):
            search.run_to(mark, deadline, advance)
            history.take_note()
            if search.iterations < mark or search.reached:
                break
        return True
    return False


def _reason(search: Gsemo, iterations: int | None) -> str:
    """Say why a search has stopped of itself."""
    if search.reached:
        return "target"
    if search.iterations == iterations:
        return "iterations"
    return "size" if len(search) >= search.most_members else "time"
