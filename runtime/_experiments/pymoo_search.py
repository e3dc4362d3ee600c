"""pymoo's algorithms as contestants of `compare`. Only those who ask for one import this file."""

import copy
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import NoTermination

from edgebias._errors import InputError, excerpt
from edgebias._graph import Graph, fingerprint
from edgebias._kernels import Stopwatch
from edgebias.estimation._models import digest, own_identity
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep
from edgebias.runtime._experiments.budget import Counts
from edgebias.runtime._gsemo import Mutator
from edgebias.runtime._mutations import MutationContext, Strategy
from edgebias.runtime._solve import best_known
from edgebias.runtime.pymoo import EdgeExchange, NoCrossover, SpanningTreeProblem, UniformTrees

_POPULATION = 100
_WITHOUT_EFFECT = ("output", "display", "verbose", "termination", "seed", "callback", "_prepared")
_DEEPEST = 14  # levels of an algorithm's parts that its identity follows


def named_algorithm(name: str, strategy: Strategy) -> Algorithm:
    """Make NSGA-II or SMS-EMOA. It keeps duplicates, so that each child is an iteration."""
    return {"nsga2": NSGA2, "smsemoa": SMSEMOA}[name](
        pop_size=_POPULATION,
        sampling=UniformTrees(),
        crossover=NoCrossover(),
        mutation=EdgeExchange._of(strategy),
        eliminate_duplicates=False,
    )


def check_algorithm(name: str, algorithm: Any) -> None:
    """Refuse a class, an operator, or an algorithm that has run already."""
    if not isinstance(algorithm, Algorithm) or algorithm.is_initialized:
        raise InputError(
            f"{excerpt(name)} must be an algorithm that has not run yet, such as NSGA2("
            "sampling=UniformTrees(), crossover=EdgeSetCrossover(), mutation=EdgeExchange())."
        )


def identity_of(algorithm: Algorithm) -> str:
    """Return an algorithm's class, and a digest of its settings and of the user's code in it."""
    return f"{type(algorithm).__name__} {digest(ascii(_settings(algorithm, _DEEPEST)).encode())}"


def _settings(thing: Any, depth: int) -> Any:
    if isinstance(thing, Strategy):
        return json.dumps(thing.record(), default=str)
    if isinstance(thing, Graph):
        return fingerprint(thing)
    if depth == 0:
        return None
    if isinstance(thing, Mapping):
        kept = {str(key): part for key, part in thing.items() if key not in _WITHOUT_EFFECT}
        return [(key, _settings(kept[key], depth - 1)) for key in sorted(kept)]
    if isinstance(thing, list | tuple) or (isinstance(thing, np.ndarray) and thing.dtype == object):
        return [_settings(part, depth - 1) for part in thing]
    if hasattr(thing, "__qualname__") or hasattr(thing, "func") or not hasattr(thing, "__dict__"):
        return own_identity(thing)  # a function, a class, a number or an array
    methods = [
        own_identity(method)
        for ancestor in type(thing).__mro__[:-1]
        if not ancestor.__module__.startswith(("pymoo.", "edgebias."))
        for method in vars(ancestor).values()
        if callable(method)
    ]
    return type(thing).__qualname__, methods, _settings(vars(thing), depth - 1)


class PymooSetting(NamedTuple):
    """What a run of pymoo works in."""

    problem: Problem
    sweep: Sweep
    stopwatch: Stopwatch
    mends: bool  # the children of a user's operator, unless its `Mutation` says itself


class _WatchedProblem(SpanningTreeProblem):
    """A problem that keeps the points of the trees that it evaluates, and its mutators."""

    def __init__(self, setting: PymooSetting) -> None:
        self._set_up(setting.problem)
        self._setting = setting
        self.evaluations = 0
        self.new_points: list[np.ndarray] = []
        self.mutators: list[Mutator] = []

    def _evaluate(self, trees: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        super()._evaluate(trees, out)
        self.evaluations += len(trees)
        self.new_points.append(out["F"].copy())

    def _trees_of(self, solutions: np.ndarray) -> np.ndarray:
        """Check the trees off the clock, since the algorithm itself does not need that."""
        with self._setting.stopwatch.paused():
            return super()._trees_of(solutions)

    def _mutator(self, strategy: Strategy, rng: np.random.Generator) -> Mutator:
        if strategy.repair is None and not self._setting.mends:
            strategy = replace(strategy, repair=False)
        mutator = strategy.mutator(MutationContext(self._setting.sweep, rng, self._problem))
        self.mutators.append(mutator)
        return mutator


class PymooSearch:
    """A run of pymoo that can be stopped at any child, even within a generation.

    Its result is the best of all the trees that it has evaluated. GSEMO keeps all of those too,
    so a population of fixed size would lose by its size alone.
    """

    def __init__(
        self,
        template: Algorithm,
        setting: PymooSetting,
        rng: np.random.Generator,
        most_iterations: int | None,
    ) -> None:
        self._problem, self._algorithm = _WatchedProblem(setting), copy.deepcopy(template)
        termination: Any = NoTermination()
        if most_iterations is not None:  # some algorithms, such as RVEA, plan by their budget
            generation = getattr(template, "pop_size", None) or 0
            termination = "n_eval", most_iterations + 2 * generation
        seed = int(rng.integers(2**31))
        self._algorithm.setup(self._problem, termination=termination, seed=seed)
        self._algorithm.next()
        self._first_population = self._problem.evaluations
        self._best = np.empty((0, setting.problem.graph.objectives))
        self._judged = 0  # evaluations, whose best points are in `_best`
        self.iterations = 0

    def counts(self) -> Counts | None:
        """Return what `EdgeExchange` has counted, or None if the algorithm has none."""
        if not (mutators := self._problem.mutators):
            return None
        # The last generation is made whole, even if only its first children are in the budget.
        share = self.iterations / max(self._problem.evaluations - self._first_population, 1)
        totals = (sum(getattr(mutator, name) for mutator in mutators) for name in Counts._fields)
        return Counts(*(round(share * total) for total in totals))

    def run_to(self, stop: int, deadline: float, *, clock: Callable[[], float]) -> None:
        """Make generations until there are `stop` children. One that ends too late is left out."""
        while self.iterations < stop and clock() < deadline:
            children = self._problem.evaluations - self._first_population
            if self.iterations < children:
                self.iterations = min(children, stop)
            elif self._algorithm.has_next():
                self._algorithm.next()
            else:
                return

    def vectors(self) -> np.ndarray:
        count = self._first_population + self.iterations - self._judged
        if count:
            points = np.concatenate(self._problem.new_points)
            self._best = best_known([self._best, points[:count]])
            self._problem.new_points = [points[count:]]
            self._judged += count
        return self._best
