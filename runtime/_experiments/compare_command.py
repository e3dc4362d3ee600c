"""The `compare` command: mutations over graphs and seeds, saved as it goes."""

from collections.abc import Mapping
from typing import Any

from edgebias._checks import whole_number
from edgebias._errors import warn
from edgebias._output import PathLike
from edgebias._runs import Checkpoint, Run, Workers, inherited, write_result
from edgebias._seeds import checked_seed
from edgebias.estimation._study import Sources, sample_run
from edgebias.fronts.sweep import checked_scale
from edgebias.runtime._experiments.compare_result import Comparison
from edgebias.runtime._experiments.design import Design
from edgebias.runtime._experiments.trials import Plan
from edgebias.runtime._mutations import named_strategies
from edgebias.runtime._solve import checked_reference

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
    reference: str = "grid",
    scale: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    figures: bool = True,
    read_options: Mapping[str, Any] | None = None,
) -> Comparison:
    """Run several mutations on the same graphs, from the same starting trees, and compare them.

    With several graphs, each graph counts once in the tests and margins. A result on one graph
    holds for that graph alone. If there are too few graphs or runs for any test to reach
    p < 0.05, a warning says so before the work starts.

    Parameters
    ----------
    graphs, classes, nodes
        As for `estimate`. Each given graph is reported on its own, and several also together.
    instances : int
        Graphs to generate for each class and size. The default is 1.
    mutations : list of kinds, or dict of `Mutation` by name
    model, temper
        For the mutations that are given by their kind: a curve model and a temper go to
        "biased" and "mixed", and an edge model to "guided".
    iterations : int
        Of each run.
    runs : int
        Of each mutation on each graph.
    reference : {"grid", "exact"}
        The front that gaps are measured against: the sweep's, or the exact one.
    scale, seed, jobs, scheduler, out, force, figures, read_options
        As for `estimate`.

    Examples
    --------
    >>> result = compare(classes="CEG-RNDRND", nodes=20, instances=6, runs=1,
    ...                  mutations="uniform,tuned", iterations=2000, jobs=1)
    >>> result.tests["better"][0]
    'tuned'
    """
    seed, workers = checked_seed(seed), Workers(jobs, scheduler)
    strategies = named_strategies(mutations, model, temper)
    iterations = whole_number("iterations", iterations, 1)
    runs = whole_number("runs", runs, 1, MAX_RUNS)
    scale = checked_scale(inherited(out, force, "scale", scale, "auto"))
    sources = Sources(graphs, classes, nodes, instances, read_options)
    samples = sources.samples(seed, default_instances=1, pooled=False)
    reference = checked_reference(reference, max(sample.objectives for sample in samples))
    plan = Plan(samples, strategies, iterations, runs, reference, scale, seed)
    _check(plan)
    run = _record(plan)
    with workers, run.folder(out, force) as folder:
        for shortfall in Design.of(run).shortfalls():
            warn(shortfall)
        result = Comparison(*plan.carry_out(workers, Checkpoint(folder)), run)
        write_result(result, folder, figures)
    return result


def _check(plan: Plan) -> None:
    """Fail here rather than in a worker."""
    graphs = sum(sample.count for sample in plan.samples)
    whole_number("The number of runs in all", plan.runs * graphs, 1, MAX_RUNS)
    for strategy in plan.strategies.values():
        strategy.check(sample.recipe(i)() for sample in plan.samples for i in range(sample.count))


def _record(plan: Plan) -> Run:
    settings = {
        "mutations": [{"name": name, **one.record()} for name, one in plan.strategies.items()],
        "iterations": plan.iterations,
        "reference": plan.reference,
        "scale": plan.scale,
        "seed": plan.seed,
    }
    return sample_run("compare", plan.samples, settings, {"runs": plan.runs})
