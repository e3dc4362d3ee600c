"""The work of `compare`: a reference front for each graph, then each run on it."""

import gc
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import InputError, InputWarning, announce, excerpt
from edgebias._graph import Graph, minimised, signs
from edgebias._runs import Arrays, Checkpoint, OwnCode, Piece, Workers, progress_bar
from edgebias.estimation._study import Sample
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep, sweep_of
from edgebias.runtime._experiments.budget import Budget, RunLog
from edgebias.runtime._experiments.contestants import Contestant, Lineup, RunSetup
from edgebias.runtime._experiments.growth import Places
from edgebias.runtime._solve import Yardstick, own_code_in, reference_front, warm_up

# In iterations of a compiled mutation.
_SET_UP, _ONE_SECOND, _WORTH_WORKERS = 50_000, 5_000_000, 10_000_000

_rehearsed: set[tuple[Any, ...]] = set()  # the kinds of run that this process has made before


class Instance(NamedTuple):
    """One graph of a class, or a given graph, whose number is then 0."""

    graph: str
    nodes: int
    instance: int


class Trial(NamedTuple):
    """One run of one contestant. The fields are the first columns of runs.csv."""

    graph: str
    nodes: int
    instance: int
    mutation: str  # the contestant's name
    run: int

    @property
    def on(self) -> Instance:
        return Instance(self.graph, self.nodes, self.instance)


class _ProblemRecipe(NamedTuple):
    """What a worker needs to make the problem of one graph."""

    title: str
    make_graph: Callable[[], Graph]
    max_degree: Any
    scale: str

    def problem(self) -> Problem:
        graph = self.make_graph()
        if self.max_degree is None:
            return Problem.of(graph)
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # given at the start
            return Problem.of(graph, max_degree=self.max_degree)


@dataclass(frozen=True)
class Contest:
    """What `compare` runs. Finished pieces are saved under their places, joined by hyphens."""

    samples: list[Sample]
    lineup: Lineup
    budget: Budget
    runs: int
    reference: str
    max_degree: Any
    scale: str
    seed: int

    def carry_out(
        self, workers: Workers, checkpoint: Checkpoint, places: Places
    ) -> tuple[dict[Trial, Arrays], dict[Instance, Arrays]]:
        """Return each run's outcome and each graph's reference, computing what is not saved."""
        names = dict(self._trials(places))
        saved = {trial: found for trial, name in names.items() if (found := checkpoint.load(name))}
        missing = [trial for trial in names if trial not in saved]
        if saved and missing:
            announce(f"Of {len(names):,} runs, {len(missing):,} are still to be made.")
        small = sum(map(self._effort, missing)) < _WORTH_WORKERS
        if small and self.reference == "grid" and self.max_degree is None:
            workers.stay_small()
        references = self._references(workers, checkpoint, dict(self._instances(places)), saved)
        self._note_rescaling(references)
        if small:
            workers.stay_small()
        pieces = [
            Piece(
                names[trial],
                partial(self._run_task, trial, references[trial.on]["sweep"], self.budget),
            )
            for trial in missing
        ]
        checkpoint.complete(pieces, workers, "Running", self._warm_up())
        saved |= {trial: checkpoint.reload(names[trial]) for trial in missing}
        return {trial: saved[trial] for trial in names}, references

    def own_code(self, sample: Sample, places: Callable[[Path], Places]) -> list[OwnCode]:
        """Describe the user's code for a folder, with trials on this sample's first graph."""
        recipe, iterations = (
            self._recipe(Instance(sample.name, sample.nodes, 0)),
            self.budget.iterations,
        )

        def trial(contestant: Contestant) -> Iterator[np.ndarray]:
            setup = RunSetup(recipe.problem(), recipe.scale, 0, ("trial",), time_limit=None)
            return contestant.trial(setup, iterations)

        def with_remaking(code: OwnCode, users: list[Contestant]) -> OwnCode:
            return code._replace(
                remade_alike=lambda folder: self._remade_alike(users, folder, places(folder))
            )

        everyone = self.lineup.contestants
        mutations = [
            with_remaking(code, [one for one in everyone if one.mutation == name])
            for name, code in own_code_in(
                self.lineup.strategies, recipe.problem, iterations
            ).items()
        ]
        algorithms = [
            with_remaking(OwnCode(f"the algorithm {one.name!r}", one, trial), [one])
            for one in everyone
            if one.mutation is None
        ]
        return mutations + algorithms

    def _remade_alike(self, users: list[Contestant], folder: Path, places: Places) -> bool | None:
        """Make one saved run of these contestants again for each size, and compare its points.

        A run under a time limit is the beginning of a run that is given iterations.
        """
        # A user's algorithm of pymoo may read a sweep that the clock cut short, or plan ahead.
        has_other_limits = self.max_degree is not None or self.budget.iterations is not None
        may_differ = self.budget.timed and has_other_limits and users[0].algorithm == "pymoo"
        names, checked_sizes = {one.name for one in users}, set()
        for trial, name in self._trials(places):
            if trial.mutation not in names or trial.nodes in checked_sizes:
                continue
            if saved := Checkpoint(folder).load(name):
                checked_sizes.add(trial.nodes)
                budget = Budget(int(saved["iterations"][-1])) if self.budget.timed else self.budget
                with progress_bar("Making a saved run again, to check your code", None):
                    again = self._run_task(trial, saved["vectors"], budget)()
                if not np.array_equal(again["vectors"], saved["vectors"]):
                    return None if may_differ else False
        return True

    def _instances(self, places: Places) -> Iterator[tuple[Instance, str]]:
        for sample, place in zip(self.samples, places.samples):
            for number in range(sample.count):
                yield Instance(sample.name, sample.nodes, number), f"{place}-{number}"

    def _trials(self, places: Places) -> Iterator[tuple[Trial, str]]:
        """Yield the runs. Contestants take turns, so that a busy spell slows all of them alike."""
        for (instance, name), run in product(self._instances(places), range(self.runs)):
            for contestant, place in zip(self._contestants, places.contestants):
                yield Trial(*instance, contestant, run), f"{name}-{run}-{place}"

    @cached_property
    def _samples(self) -> dict[tuple[str, int], Sample]:
        return {(sample.name, sample.nodes): sample for sample in self.samples}

    @cached_property
    def _contestants(self) -> dict[str, Contestant]:
        return {contestant.name: contestant for contestant in self.lineup.contestants}

    def _effort(self, trial: Trial) -> float:
        """Estimate a run's work, in iterations of a compiled mutation."""
        effort: float = self.budget.most_iterations * self._contestants[trial.mutation].slowness
        if self.budget.seconds is not None:
            effort = min(effort, self.budget.seconds * _ONE_SECOND)
        return effort + _SET_UP

    def _recipe(self, instance: Instance) -> _ProblemRecipe:
        sample = self._samples[instance.graph, instance.nodes]
        return _ProblemRecipe(
            title=graph_title(sample, instance.instance),
            make_graph=sample.recipe(instance.instance),
            max_degree=self.max_degree,
            scale=sample.scale(self.scale),
        )

    def _references(
        self,
        workers: Workers,
        checkpoint: Checkpoint,
        names: Mapping[Instance, str],
        outcomes: Mapping[Trial, Arrays],
    ) -> dict[Instance, Arrays]:
        # In a folder of format 1, each run holds its graph's reference.
        found = {trial.on: outcome for trial, outcome in outcomes.items() if "sweep" in outcome}
        found |= {key: saved for key, name in names.items() if (saved := checkpoint.load(name))}
        missing = [instance for instance in names if instance not in found]
        threads = 1
        if len(missing) == 1 and workers.local:  # its proof gets all the cores
            threads, workers = workers.jobs, Workers(1)
        pieces = [Piece(names[key], partial(self._reference_task, key, threads)) for key in missing]
        checkpoint.complete(pieces, workers, "Finding the reference fronts", self._warm_up())
        return {key: found.get(key) or checkpoint.reload(name) for key, name in names.items()}

    def _note_rescaling(self, references: Mapping[Instance, Arrays]) -> None:
        """Give one note on unlike units, from a sweep here. Those of the workers are quiet."""
        for instance, reference in references.items():
            if reference.get("rescaled"):
                recipe = self._recipe(instance)
                if Sweep(minimised(recipe.make_graph()), scale=recipe.scale).rescales:
                    return

    def _reference_task(self, instance: Instance, threads: int) -> Callable[[], Arrays]:
        return partial(_reference, self._recipe(instance), self.reference, threads)

    def _run_task(self, trial: Trial, front: np.ndarray, budget: Budget) -> Callable[[], Arrays]:
        sample = self._samples[trial.graph, trial.nodes]
        return partial(
            _run,
            self._recipe(trial.on),
            self._contestants[trial.mutation],
            front=front,
            budget=budget,
            seed=self.seed,
            stream_name=(*sample.stream_name(trial.instance), trial.run),
        )

    def _warm_up(self) -> Callable[[], None]:
        shapes = [(sample.nodes, sample.objectives) for sample in self.samples]
        kinds = [strategy.name for strategy in self.lineup.strategies.values()]
        return partial(warm_up, shapes, kinds, limited=self.max_degree is not None)


def graph_title(sample: Sample, instance: int) -> str:
    """Name a graph for a message."""
    if sample.generated:
        return f"instance {instance} of {excerpt(sample.name)} with {sample.nodes:,} nodes"
    return excerpt(sample.name)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Say in an error which of the many graphs or runs it comes from."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
    except Exception as error:
        error.add_note(f"{place}.")
        raise


def _reference(recipe: _ProblemRecipe, reference: str, threads: int) -> Arrays:
    """Find a graph's reference front. It is saved as "sweep" even if it is the exact one."""
    with located(f"On {recipe.title}"):
        problem = recipe.problem()
        sweep = sweep_of(problem, scale=recipe.scale, quiet=True)
        yardstick = Yardstick(problem.graph, reference_front(problem, sweep, reference, threads))
    return {
        "sweep": yardstick.front,
        "sweep_hypervolume": np.array(yardstick.volume),
        "box": np.array([yardstick.low, yardstick.width]),
        "weight_names": np.array(problem.original.weight_names),
        "signs": signs(problem.original),
        "rescaled": np.array(sweep.rescales),
    }


def _run(
    recipe: _ProblemRecipe,
    contestant: Contestant,
    *,
    front: np.ndarray,
    budget: Budget,
    seed: int,
    stream_name: tuple[str | int, ...],
) -> Arrays:
    """Make one run. Under a time limit, also note the share of its time in which it had a core."""
    setup = RunSetup(recipe.problem(), recipe.scale, seed, stream_name, budget.seconds)
    yardstick = Yardstick(setup.problem.graph, front)
    log = RunLog(yardstick, budget)
    with located(f"In a run of {excerpt(contestant.name)} on {recipe.title}"):
        if not budget.timed:
            contestant.run(setup, log)
            return log.outcome()
        _rehearse(contestant, setup, RunLog(yardstick, Budget(iterations=1)))
        began, processor_began = time.perf_counter(), time.thread_time()
        contestant.run(setup, log)
    core_share = (time.thread_time() - processor_began) / (time.perf_counter() - began)
    return log.outcome() | {"core_share": np.array(core_share)}


def _rehearse(contestant: Contestant, setup: RunSetup, log: RunLog) -> None:
    """Run one iteration off the clock, so that a process's first run does not pay for imports."""
    graph, limited = setup.problem.graph, setup.problem.limit is not None
    kind = contestant.token, graph.nodes, graph.objectives, limited
    if kind not in _rehearsed:
        contestant.rehearse(setup, log)
        gc.collect()  # the first collection after compiling is long, and would fall into some run
        _rehearsed.add(kind)
