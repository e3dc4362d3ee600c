"""What `compare` sets against each other: GSEMO, pymoo's algorithms, and users' functions."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Union
from uuid import UUID, uuid4

import numpy as np
from numpy.typing import ArrayLike

from edgebias._checks import listed, one_of
from edgebias._errors import InputError, counted, excerpt
from edgebias._graph import Graph, minimised
from edgebias._kernels import Stopwatch, now
from edgebias._seeds import stream
from edgebias.estimation._models import ModelLike, own_identity, own_name
from edgebias.fronts.choice import as_front
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep, sweep_of
from edgebias.runtime._experiments.budget import Budget, Counts, RunLog
from edgebias.runtime._gsemo import Gsemo
from edgebias.runtime._mutations import Mutation, Strategy, named_strategies
from edgebias.runtime._solve import seeded_search, trial_stops

if TYPE_CHECKING:
    from pymoo.core.algorithm import Algorithm

    from edgebias.runtime._experiments.pymoo_search import PymooSearch

NamedMutations = str | Mutation | Iterable[str | Mutation] | Mapping[str, str | Mutation]
_OwnAlgorithm = Callable[[Graph, int, np.random.Generator], Iterable[ArrayLike]]
_Algorithm: TypeAlias = Union[str, _OwnAlgorithm, "Algorithm"]
NamedAlgorithms: TypeAlias = _Algorithm | Iterable[_Algorithm] | Mapping[str, _Algorithm]

ALGORITHMS = ("gsemo", "nsga2", "smsemoa")
DEFAULT_MUTATIONS = ("uniform", "biased", "mixed", "tuned")
# Roughly how many iterations of a built-in mutation one of a user's takes.
_SLOWNESS_OF_PYTHON, _SLOWNESS_OF_COMPILED = 500, 30
_SWEEPS_SHARE = 0.5  # of a time limit, at most

# How a user's function is fitted into a time limit. The first three are shares of the limit.
_NEAR_ENOUGH, _AIM, _TOLERATED = 0.9, 0.97, 1.05
_MOST_CALLS, _MOST_GROWTH = 12, 10


class RunSetup(NamedTuple):
    """What all contestants share in one run on one graph."""

    problem: Problem
    scale: str
    seed: int
    stream_name: tuple[str | int, ...]
    time_limit: float | None

    def sweep(self) -> Sweep:
        """Make the run's own sweep. Under a degree limit it is slow, and must leave some time."""
        deadline = now() + _SWEEPS_SHARE * (self.time_limit or math.inf)
        return sweep_of(self.problem, scale=self.scale, deadline=deadline, quiet=True)

    def rng(self) -> np.random.Generator:
        """Make a generator that is the same for every contestant."""
        return np.random.default_rng(stream(self.seed, "search", *self.stream_name).integers(2**63))


@dataclass(frozen=True, eq=False)
class Contestant(ABC):
    """One row of the tables. `algorithm` and `identity` describe it in run.json."""

    name: str
    algorithm: str
    identity: str | None
    mutation: str | None = field(default=None, kw_only=True)  # its name, if we paired them
    # Tells this contestant from one of the same name in another call, also in a worker.
    token: UUID = field(default_factory=uuid4, kw_only=True)

    @abstractmethod
    def run(self, setup: RunSetup, log: RunLog) -> None:
        """Make one run within the log's budget, and note its progress there."""

    def rehearse(self, setup: RunSetup, log: RunLog) -> None:
        """Load whatever a run needs. The log is thrown away."""
        self.run(setup, log)

    def trial(self, setup: RunSetup, iterations: int | None) -> Iterator[np.ndarray]:
        """Yield the points of ever longer runs, by which a folder knows a user's algorithm."""
        raise NotImplementedError

    @property
    def compiled(self) -> bool:
        """Whether its iterations run without Python."""
        return False

    @property
    def slowness(self) -> int:
        return _SLOWNESS_OF_PYTHON

    def record(self) -> dict[str, Any]:
        return {"name": self.name, "algorithm": self.algorithm, "identity": self.identity}


@dataclass(frozen=True, eq=False)
class GsemoContestant(Contestant):
    strategy: Strategy

    def run(self, setup: RunSetup, log: RunLog) -> None:
        def start(stopwatch: Stopwatch) -> Gsemo:
            sweep, name = setup.sweep(), setup.stream_name
            return seeded_search(sweep, self.strategy, setup.seed, name, problem=setup.problem)

        search = log.follow(start)
        log.counts = Counts(search.exchanges, search.mended, search.rejected)

    @property
    def compiled(self) -> bool:
        return self.strategy.compiled

    @property
    def slowness(self) -> int:
        if self.strategy.function is None:
            return 1
        return _SLOWNESS_OF_COMPILED if self.compiled else _SLOWNESS_OF_PYTHON


@dataclass(frozen=True, eq=False)
class PymooContestant(Contestant):
    template: Any  # the algorithm, of which each run takes a copy
    # Whether a user's operator in a user's algorithm is mended. None where that does not arise.
    repair: bool | None = None

    def run(self, setup: RunSetup, log: RunLog) -> None:
        def start(stopwatch: Stopwatch) -> "PymooSearch":
            return self._search(setup, setup.sweep(), stopwatch, log.budget.iterations)

        log.counts = log.follow(start).counts()

    def trial(self, setup: RunSetup, iterations: int | None) -> Iterator[np.ndarray]:
        sweep = Sweep(setup.problem.graph, quiet=True)  # the one under a limit would take long
        search = self._search(setup, sweep, Stopwatch(now), iterations)
        for stop in trial_stops(iterations):
            search.run_to(stop, math.inf, clock=now)
            yield search.vectors()

    def record(self) -> dict[str, Any]:
        return super().record() | ({"repair": True} if self.repair else {})

    def _search(
        self, setup: RunSetup, sweep: Sweep, stopwatch: Stopwatch, iterations: int | None
    ) -> "PymooSearch":
        from edgebias.runtime._experiments.pymoo_search import PymooSearch, PymooSetting

        setting = PymooSetting(setup.problem, sweep, stopwatch, mends=self.repair is not False)
        return PymooSearch(self.template, setting, setup.rng(), iterations)


class _Call(NamedTuple):
    iterations: int
    seconds: float


@dataclass(frozen=True, eq=False)
class FunctionContestant(Contestant):
    """A user's `function(graph, iterations, rng)`, which returns trees."""

    function: Callable[..., Any]

    def run(self, setup: RunSetup, log: RunLog) -> None:
        if log.budget.seconds is not None:
            self._fit_into(log.budget.seconds, setup, log)
            return
        trees, call = self._call(log.budget.most_iterations, setup, log.budget)
        log.measure(call.iterations, call.seconds, self._points(trees, setup.problem))

    def rehearse(self, setup: RunSetup, log: RunLog) -> None:
        self._call(1, setup, log.budget)  # so few iterations may give no trees

    def trial(self, setup: RunSetup, iterations: int | None) -> Iterator[np.ndarray]:
        def points_after(stop: int) -> np.ndarray:
            return self._points(self._call(stop, setup, Budget(stop))[0], setup.problem)

        points = None
        for stop in trial_stops(iterations):
            with suppress(Exception):  # the function need not work with so few iterations
                points = points_after(stop)
                yield points
        if points is None and iterations is not None:
            yield points_after(iterations)

    def _fit_into(self, limit: float, setup: RunSetup, log: RunLog) -> None:
        """Call the function with ever more iterations, and keep the last call that is in time.

        A function cannot be stopped from outside. Each call starts afresh and is timed alone.
        """
        calls, iterations, points = [_Call(0, 0.0)], 1, None
        in_time, too_many = 0, log.budget.most_iterations + 1
        while in_time < iterations < too_many and len(calls) <= _MOST_CALLS:
            trees, call = self._call(iterations, setup, log.budget)
            calls.append(call)
            if call.seconds > _TOLERATED * limit:
                too_many = iterations
            else:
                in_time = iterations
                if not _is_empty(trees):
                    earlier, points = points, self._points(trees, setup.problem)
                    # A function may ignore its iterations, and is then not credited with them.
                    if earlier is None or not np.array_equal(points, earlier):
                        log.measure(iterations, call.seconds, points)
                if points is not None and call.seconds >= _NEAR_ENOUGH * limit:
                    break
            estimate = min(_iterations_for(_AIM * limit, *calls[-2:]), log.budget.most_iterations)
            iterations = max(estimate, in_time + 1)
        if points is None:
            raise InputError(
                f"It returned no trees within --time-limit {limit:g}. Its last call, for "
                f"{counted(calls[-1].iterations, 'iteration')}, took {calls[-1].seconds:.2g} s. "
                "Raise the limit, or compare by iterations."
            )

    def _call(self, iterations: int, setup: RunSetup, budget: Budget) -> tuple[Any, _Call]:
        graph, rng = minimised(setup.problem.original), setup.rng()
        with budget.stopwatch().running() as stopwatch:
            trees = self.function(graph, iterations, rng)
            if isinstance(trees, Iterator):  # a generator does its work only now
                trees = list(trees)
            return trees, _Call(iterations, stopwatch.seconds())

    def _points(self, trees: Any, problem: Problem) -> np.ndarray:
        """Check the trees, and return those of their points that no other dominates."""
        if trees is None or _is_empty(trees):
            raise InputError("It returned no trees. Return a row of edge numbers for each tree.")
        graph = minimised(problem.original)
        return as_front(graph, trees, max_degree=problem.rules.degrees).vectors


def _is_empty(trees: Any) -> bool:
    return isinstance(trees, Sized) and len(trees) == 0


def _iterations_for(seconds: float, earlier: _Call, later: _Call) -> int:
    """Estimate how many iterations take these seconds, from the line through two calls."""
    most = _MOST_GROWTH * later.iterations
    slope = (later.seconds - earlier.seconds) / (later.iterations - earlier.iterations)
    if slope <= 0:
        return most
    return int(min(most, later.iterations + (seconds - later.seconds) / slope))


class Lineup(NamedTuple):
    """The contestants in the order of the tables, and the mutations that some of them use."""

    contestants: list[Contestant]
    strategies: Mapping[str, Strategy]

    def record(self) -> dict[str, Any]:
        """Return the settings for run.json. They list no algorithms for GSEMO alone."""
        mutations = [{"name": name, **one.record()} for name, one in self.strategies.items()]
        names = [one.name for one in self.contestants if isinstance(one, GsemoContestant)]
        if names == list(self.strategies) and len(names) == len(self.contestants):
            return {"mutations": mutations}
        return {"mutations": mutations, "algorithms": [one.record() for one in self.contestants]}

    def under_limit(self, stored: Mapping[str, Any]) -> "Lineup":
        """Settle whose children are mended: all, unless the `stored` run began otherwise."""
        mutations, algorithms = (
            {record["name"]: record for record in stored.get(kind) or ()}
            for kind in ("mutations", "algorithms")
        )
        strategies = {
            name: strategy.as_begun(mutations.get(name))
            for name, strategy in self.strategies.items()
        }
        contestants = []
        for one in self.contestants:
            if one.mutation is not None:
                one = _paired(one.name, one.algorithm, one.mutation, strategies[one.mutation])
            elif isinstance(one, PymooContestant):
                is_new = one.name not in algorithms
                one = replace(one, repair=is_new or "repair" in algorithms[one.name])
            contestants.append(one)
        return Lineup(contestants, strategies)


def line_up(
    algorithms: NamedAlgorithms | None,
    mutations: NamedMutations | None,
    model: ModelLike | None,
    temper: float | None,
) -> Lineup:
    """Check the arguments of `compare`, and pair each named algorithm with each mutation."""
    named, own = _sorted_out("gsemo" if algorithms is None else algorithms)
    if not named and (mutations is not None or model is not None or temper is not None):
        named = {"gsemo": "gsemo"}
    strategies = {}
    if named:
        mutations = DEFAULT_MUTATIONS if mutations is None else mutations
        strategies = named_strategies(mutations, model, temper)
    contestants = []
    for label, algorithm in named.items():
        for mutation, strategy in strategies.items():
            name = mutation if named == {"gsemo": "gsemo"} else f"{label}+{mutation}"
            contestants.append(_paired(name, algorithm, mutation, strategy))
    contestants += own
    names = [contestant.name for contestant in contestants]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Two contestants are called {excerpt(name)}. Name them apart.")
    return Lineup(contestants, strategies)


def _sorted_out(algorithms: Any) -> tuple[dict[str, str], list[Contestant]]:
    """Part the algorithms into ours, by their labels, and the user's own."""
    if isinstance(algorithms, Mapping):
        items = listed("algorithms", [(str(name), item) for name, item in algorithms.items()])
    else:
        items = [(None, item) for item in listed("--algorithm", algorithms)]
    named, own = {}, []
    for label, item in items:
        if isinstance(item, str):
            algorithm = one_of("algorithm", item, ALGORITHMS)
            named[label or algorithm] = algorithm
        else:
            own.append(_own_contestant(label or own_name(item), item))
    return named, own


def _paired(name: str, algorithm: str, mutation: str, strategy: Strategy) -> Contestant:
    if algorithm == "gsemo":
        return GsemoContestant(name, algorithm, identity=None, strategy=strategy, mutation=mutation)
    if find_spec("pymoo") is None:
        advice = 'In the edgebias checkout, run: pip install ".[pymoo]"'
        raise InputError(f"--algorithm {algorithm} needs pymoo. {advice}")
    from edgebias.runtime._experiments.pymoo_search import named_algorithm

    template = named_algorithm(algorithm, strategy)
    return PymooContestant(name, algorithm, identity=None, template=template, mutation=mutation)


def _own_contestant(name: str, item: Any) -> Contestant:
    ancestors = item.__mro__ if isinstance(item, type) else type(item).__mro__
    if any(ancestor.__module__.startswith("pymoo.") for ancestor in ancestors):
        from edgebias.runtime._experiments.pymoo_search import check_algorithm, identity_of

        check_algorithm(name, item)
        return PymooContestant(name, "pymoo", identity_of(item), template=item)
    if isinstance(item, Mutation):
        raise InputError(f"{excerpt(name)} is a mutation. Give it in mutations, not in algorithms.")
    if not callable(item):
        raise InputError(
            f"The algorithm {excerpt(name)} must be one of {', '.join(ALGORITHMS)}, an algorithm "
            "of pymoo, or a function f(graph, iterations, rng)."
        )
    try:
        inspect.signature(item).bind("graph", "iterations", "rng")
    except TypeError as error:
        raise InputError(
            f"The algorithm {excerpt(name)} cannot be called as f(graph, iterations, rng): {error}."
        ) from None
    except ValueError:  # a compiled function may not tell its arguments
        pass
    return FunctionContestant(name, "function", own_identity(item), function=item)
