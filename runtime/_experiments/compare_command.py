"""The `compare` command: strategies over graphs and seeds, saved as it goes."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from edgebias._checks import whole_number
from edgebias._graph import Graph
from edgebias._output import PathLike
from edgebias._runs import Arrays, Checkpoint, Workers, progress_bar
from edgebias._seeds import checked_seed
from edgebias.estimation._fronts import Sweep
from edgebias.estimation._study import sample_run, samples
from edgebias.runtime._experiments.compare_result import Comparison, Trial
from edgebias.runtime._mutations import Strategy, named_strategies
from edgebias.runtime._solve import Yardstick, marks, seeded_search, warm_up

MAX_RUNS = 1_000_000


def compare(
    graphs: Any = None,
    *,
    classes: Any = None,
    nodes: Any = None,
    instances: int | None = None,
    mutations: Any = ("uniform", "biased", "mixed", "tuned"),
    model: Any = None,
    temper: float | None = None,
    iterations: int = 1_000_000,
    runs: int = 10,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    read_options: Mapping[str, Any] | None = None,
) -> Comparison:
    """Run several mutations on the same graphs, from the same starting trees, and compare them.

    Parameters
    ----------
    graphs, classes, nodes
        As for `estimate`, except that each given graph is reported on its own.
    instances : int
        Graphs to generate for each class and size. The default is 1.
    mutations : list of kinds, or dict of `Mutation` by name
    model, temper
        For the mutations given as "biased" or "mixed".
    iterations : int
        Of each run.
    runs : int
        Of each mutation on each graph.
    seed, jobs, scheduler, out, force, read_options
        As for `estimate`.

    Examples
    --------
    >>> result = compare(classes="CEG-RNDRND", nodes=20, mutations="uniform,tuned",
    ...                  iterations=5000, runs=4, jobs=1)
    >>> result.means.sort_values("hypervolume_gap")["mutation"].tolist()
    ['tuned', 'uniform']
    """
    seed, workers = checked_seed(seed), Workers(jobs, scheduler)
    strategies = named_strategies(mutations, model, temper)
    iterations, runs = (
        whole_number("iterations", iterations, 1),
        whole_number("runs", runs, 1, MAX_RUNS),
    )
    found, amounts = samples(graphs, classes, nodes, instances, 1, seed, read_options, pooled=False)
    whole_number("The number of runs in all", runs * sum(s.count for s in found), 1, MAX_RUNS)
    for sample, strategy in product(found, strategies.values()):
        if strategy.given is not None:
            strategy.check(sample.recipe(0)())
    records = [{"name": name, **strategy.record()} for name, strategy in strategies.items()]
    settings = {"mutations": records, "iterations": iterations, "seed": seed}
    run = sample_run("compare", found, settings, amounts | {"runs": runs})
    trials = {
        f"{i}-{instance}-{repeat}-{j}": (
            sample,
            Trial(sample.name, sample.nodes, instance, name, repeat),
        )
        for i, sample in enumerate(found)
        for instance, repeat, (j, name) in product(
            range(sample.count), range(runs), enumerate(strategies)
        )
    }

    def task(key: str) -> Callable[[], Arrays]:
        sample, trial = trials[key]
        name = *sample.stream_name(trial.instance), trial.run
        recipe = sample.recipe(trial.instance)
        return partial(_run_trial, recipe, strategies[trial.mutation], iterations, seed, name)

    with workers, run.folder(out, force) as folder:
        checkpoint = Checkpoint(folder)
        outcomes = {key: saved for key in trials if (saved := checkpoint.load(key))}
        missing = [key for key in trials if key not in outcomes]
        if len(missing) * (iterations + 50_000) < 10_000_000:
            workers.stay_small()
        with progress_bar("Running", len(missing)) as advance:
            results = workers.map(
                map(task, missing),
                partial(
                    warm_up,
                    [(s.nodes, s.objectives) for s in found],
                    [s.name for s in strategies.values()],
                ),
            )
            for outcome, key in zip(results, missing):
                checkpoint.save(key, outcome)
                outcomes[key] = outcome
                advance(1)
        result = Comparison({trial: outcomes[key] for key, (_, trial) in trials.items()}, run)
        if folder is not None:
            result._write(folder)
    return result


def _run_trial(
    recipe: Callable[[], Graph],
    mutation: Strategy,
    iterations: int,
    seed: int,
    name: tuple[str | int, ...],
) -> Arrays:
    graph = recipe()
    sweep = Sweep(graph, scale="none")
    yardstick, search = Yardstick(graph, sweep.vectors), seeded_search(sweep, mutation, seed, name)
    volumes = []
    for mark in marks(iterations):
        search.run_to(mark)
        volumes.append(yardstick.hypervolume(search.vectors()))
    return {
        "vectors": search.vectors(),
        "hypervolume": np.array(volumes),
        "sweep": yardstick.front,
        "sweep_hypervolume": np.array(yardstick.volume),
        "box": np.array([yardstick.low, yardstick.width]),
        "weight_names": np.array(graph.weight_names),
    }
