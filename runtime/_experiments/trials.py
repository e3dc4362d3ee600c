"""The work of `compare`: a reference front for each graph, then each run on it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from edgebias._graph import Graph, minimised, signs
from edgebias._runs import Arrays, Checkpoint, Workers, progress_bar
from edgebias.estimation._study import Sample
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep
from edgebias.runtime._experiments.stopwatch import Stopwatch
from edgebias.runtime._mutations import Strategy
from edgebias.runtime._solve import Yardstick, marks, reference_front, seeded_search, warm_up

_SET_UP = 50_000  # what starting a run costs, in iterations
_WORTH_WORKERS = 10_000_000  # iterations


class Instance(NamedTuple):
    """One graph of a class, or a given graph, whose number is then 0."""

    graph: str
    nodes: int
    instance: int


class Trial(NamedTuple):
    graph: str
    nodes: int
    instance: int
    mutation: str
    run: int

    @property
    def on(self) -> Instance:
        return Instance(self.graph, self.nodes, self.instance)


class _Source(NamedTuple):
    recipe: Callable[[], Graph]
    scale: str


class _Search(NamedTuple):
    strategy: Strategy
    iterations: int
    seed: int
    name: tuple[str | int, ...]  # of its random streams


@dataclass(frozen=True)
class Plan:
    """What to run. Finished pieces are saved under their numbers, joined by hyphens."""

    samples: list[Sample]
    strategies: Mapping[str, Strategy]
    iterations: int
    runs: int
    reference: str
    scale: str
    seed: int

    def carry_out(
        self, workers: Workers, checkpoint: Checkpoint
    ) -> tuple[dict[Trial, Arrays], dict[Instance, Arrays]]:
        """Return each run's outcome and each graph's reference, computing what is not saved."""
        trials = dict(self._trials())
        saved = {trial: found for trial, name in trials.items() if (found := checkpoint.load(name))}
        missing = [trial for trial in trials if trial not in saved]
        small = len(missing) * (self.iterations + _SET_UP) < _WORTH_WORKERS
        if small and self.reference == "grid":
            workers.stay_small()
        references = self._references(workers, checkpoint, saved)
        self._note_rescaling(references)
        if small:
            workers.stay_small()
        tasks = (self._task(trial, references[trial.on]) for trial in missing)
        with progress_bar("Running", len(missing)) as advance:
            for outcome, trial in zip(workers.map(tasks, self._warm_up()), missing):
                checkpoint.save(trials[trial], outcome)
                saved[trial] = outcome
                advance(1)
        return {trial: saved[trial] for trial in trials}, references

    def _instances(self) -> Iterator[tuple[Instance, str]]:
        for i, sample in enumerate(self.samples):
            for number in range(sample.count):
                yield Instance(sample.name, sample.nodes, number), f"{i}-{number}"

    def _trials(self) -> Iterator[tuple[Trial, str]]:
        for (instance, name), run in product(self._instances(), range(self.runs)):
            for j, mutation in enumerate(self.strategies):
                yield Trial(*instance, mutation, run), f"{name}-{run}-{j}"

    @cached_property
    def _samples(self) -> dict[tuple[str, int], Sample]:
        return {(sample.name, sample.nodes): sample for sample in self.samples}

    def _source(self, instance: Instance) -> _Source:
        sample = self._samples[instance.graph, instance.nodes]
        return _Source(sample.recipe(instance.instance), "none" if sample.by_name else self.scale)

    def _references(
        self, workers: Workers, checkpoint: Checkpoint, outcomes: Mapping[Trial, Arrays]
    ) -> dict[Instance, Arrays]:
        names = dict(self._instances())
        # In a folder of format 1, each run holds its graph's reference.
        found = {trial.on: outcome for trial, outcome in outcomes.items() if "sweep" in outcome}
        found |= {key: saved for key, name in names.items() if (saved := checkpoint.load(name))}
        missing = [instance for instance in names if instance not in found]
        if not missing:
            return found
        alone = len(missing) == 1 and workers.local  # then its proof gets all the cores
        threads = workers.jobs if alone else 1
        tasks = (partial(_reference, self._source(i), self.reference, threads) for i in missing)
        with progress_bar("Finding the reference fronts", len(missing)) as advance:
            results = (task() for task in tasks) if alone else workers.map(tasks, self._warm_up())
            for reference, instance in zip(results, missing):
                checkpoint.save(names[instance], reference)
                found[instance] = reference
                advance(1)
        return found

    def _note_rescaling(self, references: Mapping[Instance, Arrays]) -> None:
        """The workers' sweeps are quiet, so that the user gets one note, from this one."""
        for instance, _ in self._instances():
            if references[instance].get("rescaled"):
                recipe, scale = self._source(instance)
                if Sweep(minimised(recipe()), scale=scale).rescales:
                    return

    def _task(self, trial: Trial, reference: Arrays) -> Callable[[], Arrays]:
        name = *self._samples[trial.graph, trial.nodes].stream_name(trial.instance), trial.run
        search = _Search(self.strategies[trial.mutation], self.iterations, self.seed, name)
        return partial(_run, self._source(trial.on), reference["sweep"], search)

    def _warm_up(self) -> Callable[[], None]:
        shapes = [(sample.nodes, sample.objectives) for sample in self.samples]
        return partial(warm_up, shapes, [strategy.name for strategy in self.strategies.values()])


def _reference(source: _Source, reference: str, threads: int) -> Arrays:
    """The names are those of format 1, where the reference front was always the sweep's."""
    graph = source.recipe()
    sweep = Sweep(minimised(graph), scale=source.scale, quiet=True)
    yardstick = Yardstick(sweep.graph, reference_front(sweep, reference, threads))
    return {
        "sweep": yardstick.front,
        "sweep_hypervolume": np.array(yardstick.volume),
        "box": np.array([yardstick.low, yardstick.width]),
        "weight_names": np.array(graph.weight_names),
        "signs": signs(graph),
        "rescaled": np.array(sweep.rescales),
    }


def _run(source: _Source, front: np.ndarray, plan: _Search) -> Arrays:
    """Its seconds include setting the mutation up, but neither compiling nor measuring."""
    problem, volumes, seconds = Problem.of(source.recipe()), [], []
    yardstick = Yardstick(problem.graph, front)
    with Stopwatch().running() as stopwatch:
        sweep = Sweep(problem.graph, scale=source.scale, quiet=True)
        search = seeded_search(sweep, plan.strategy, plan.seed, plan.name, problem=problem)
        for mark in marks(plan.iterations):
            search.run_to(mark)
            seconds.append(stopwatch.seconds())
            with stopwatch.paused():
                volumes.append(yardstick.hypervolume(search.vectors()))
    return {
        "vectors": search.vectors(),
        "hypervolume": np.array(volumes),
        "seconds": np.array(seconds),
        "share_found": np.array(yardstick.share_found(search.vectors())),
    }
