"""The short trials by which a run folder knows the user's code in a mutation."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from edgebias._runs import TRIAL_ITERATIONS, OwnCode
from edgebias._seeds import stream
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep
from edgebias.runtime._mutations import MutationContext, Strategy
from edgebias.runtime._solve.for_experiments import seeded_search


def own_code_in(
    strategies: Mapping[str, Strategy], problem: Callable[[], Problem], iterations: int | None
) -> dict[str, OwnCode]:
    """Describe those of the mutations that call a user's code, by name, for `Run.folder`.

    Their trials are made on `problem()`, with no more than the run's own `iterations`.
    """
    return {
        name: OwnCode(f"the mutation {name!r}", strategy, partial(_trial, problem, iterations))
        for name, strategy in strategies.items()
        if _calls_own_code(strategy)
    }


def trial_stops(iterations: int | None) -> list[int]:
    """List the iterations at which a trial is looked at."""
    return sorted({min(stop, iterations or stop) for stop in TRIAL_ITERATIONS})


def _calls_own_code(strategy: Strategy) -> bool:
    in_model = (getattr(strategy.model, part, None) for part in ("own_family", "scorer"))
    return callable(strategy.given) or any(f is not None for f in (strategy.function, *in_model))


def _trial(
    make_problem: Callable[[], Problem], iterations: int | None, strategy: Strategy
) -> Iterator[np.ndarray]:
    problem = make_problem()
    sweep = Sweep(problem.graph, quiet=True)  # no mutation with a user's code computes it
    if strategy.function is None:
        yield strategy.probabilities(MutationContext(sweep, stream(0, "trial"), problem))
        return
    search = seeded_search(sweep, strategy, 0, ("trial",), problem=problem)
    for stop in trial_stops(iterations):
        search.run_to(stop)
        yield np.append(search.vectors(), search.exchanges)
