"""The `compare` command: mutations and algorithms over graphs and seeds, saved as it goes."""

from collections.abc import Mapping
from typing import Any

from edgebias._checks import whole_number
from edgebias._errors import warn
from edgebias._output import PathLike, cell_text
from edgebias._runs import Checkpoint, Run, Workers, inherited, stored_settings, write_result
from edgebias._seeds import checked_seed
from edgebias.estimation._models import ModelLike
from edgebias.estimation._study import Classes, Graphs, Sample, Sizes, Sources, sample_run
from edgebias.fronts.problem import MaxDegree, Problem
from edgebias.fronts.sweep import checked_scale
from edgebias.runtime._experiments.budget import Budget
from edgebias.runtime._experiments.compare_result import Comparison
from edgebias.runtime._experiments.contestants import NamedAlgorithms, NamedMutations, line_up
from edgebias.runtime._experiments.design import Design
from edgebias.runtime._experiments.growth import ComparisonRun
from edgebias.runtime._experiments.trials import Contest, graph_title, located
from edgebias.runtime._solve import checked_reference

MAX_RUNS = 1_000_000


def compare(
    graphs: Graphs | None = None,
    *,
    classes: Classes | None = None,
    nodes: Sizes | None = None,
    instances: int | None = None,
    mutations: NamedMutations | None = None,
    algorithms: NamedAlgorithms | None = None,
    model: ModelLike | None = None,
    temper: float | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    runs: int = 10,
    reference: str = "sweep",
    max_degree: MaxDegree | None = None,
    scale: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    figures: bool = True,
    read_options: Mapping[str, Any] | None = None,
) -> Comparison:
    """Run several mutations or algorithms on the same graphs and seeds, and compare them.

    With several graphs, each graph counts once in the tests and margins. A result on one graph
    holds for that graph alone. If there are too few graphs or runs for any test to reach
    p < 0.05, a warning says so before the work starts.

    A later call with the same `out` may add runs, instances, graphs, sizes and contestants. Only
    the runs that are missing are then made.

    Parameters
    ----------
    graphs, classes, nodes
        As for `estimate`. Each given graph is reported on its own, and several also together.
    instances : int
        Graphs to generate for each class and size. The default is 1.
    mutations : list of kinds, or dict of `Mutation` by name
        The default is uniform, biased, mixed and tuned, or none if all `algorithms` are your own.
    algorithms : list, or dict by name
        Each of "gsemo", "nsga2" and "smsemoa" runs with each mutation; if none of them is named,
        GSEMO does. An algorithm of pymoo runs with its own operators. A function
        `f(graph, iterations, rng)` returns trees as rows of edge numbers. In its graph, all
        weights are minimised.
    model, temper
        For those of the mutations that are given by their kind and take them.
    iterations : int, optional
        The children of each run. The default is a million, unless there is a time limit.
    time_limit : float, optional
        The seconds of each run. Setting up counts, and compiling does not. A function is called
        with ever more iterations, and its last call that ends in time counts.
    runs : int
        Of each contestant on each graph.
    reference : {"sweep", "exact"}
        The front that gaps are measured against.
    max_degree : int or str, optional
        As for `front`. All contestants and the reference front keep the limit.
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
    lineup = line_up(algorithms, mutations, model, temper)
    stored = stored_settings(out, force)
    if max_degree is not None:
        lineup = lineup.under_limit(stored or {})
    budget = Budget.checked(iterations, time_limit)
    runs = whole_number("runs", runs, 1, MAX_RUNS)
    scale = checked_scale(inherited(out, force, "scale", scale, "auto"))
    sources = Sources(graphs, classes, nodes, instances, read_options)
    samples = sources.samples(seed, default_instances=1, pooled=False)
    contest = Contest(
        samples=samples,
        lineup=lineup,
        budget=budget,
        runs=runs,
        reference=checked_reference(reference, max(sample.objectives for sample in samples)),
        max_degree=max_degree,
        scale=scale,
        seed=seed,
    )
    _check(contest)
    run = _record(contest)
    own = contest.own_code(samples[run.oldest_sample(stored)], run.places)
    with workers, run.folder(out, force, own) as folder:
        for shortfall in Design.of(run).shortfalls():
            warn(shortfall)
        outcomes, references = contest.carry_out(workers, Checkpoint(folder), run.places(folder))
        in_python = [one.name for one in lineup.contestants if not one.compiled]
        result = Comparison(outcomes, references, run, _notes(contest, run), in_python)
        write_result(result, folder, figures)
    return result


def _check(contest: Contest) -> None:
    """Fail here rather than in a worker."""
    samples = contest.samples
    graphs = sum(sample.count for sample in samples)
    whole_number("The number of runs in all", contest.runs * graphs, 1, MAX_RUNS)
    for strategy in contest.lineup.strategies.values():
        strategy.check(sample.recipe(i)() for sample in samples for i in range(sample.count))


def _record(contest: Contest) -> ComparisonRun:
    settings = contest.lineup.record() | {
        "iterations": contest.budget.iterations,
        "reference": contest.reference,
        "scale": contest.scale,
        "seed": contest.seed,
    }
    if contest.budget.timed:
        settings["time_limit"] = contest.budget.seconds
    if contest.max_degree is not None:
        limits = [_checked_limit(sample, contest.max_degree) for sample in contest.samples]
        settings["max_degree"] = limits[0] if len(set(limits)) == 1 else limits
    run = sample_run("compare", contest.samples, settings, {"runs": contest.runs})
    return ComparisonRun(**vars(run))


def _checked_limit(sample: Sample, max_degree: MaxDegree) -> int | str:
    """Refuse a limit that the sample's first graph cannot keep, and return it for run.json."""
    with located(f"On {graph_title(sample, 0)}"):
        problem = Problem.of(sample.recipe(0)(), max_degree=max_degree)
        problem.feasible_tree()
    limit: int | str = problem.settings["max_degree"]
    return limit


def _notes(contest: Contest, run: Run) -> list[str]:
    """Collect what the mutations say of themselves, such as a model for another degree limit."""
    limit = run.settings.get("max_degree")
    limit = limit[0] if isinstance(limit, list) else limit
    strategies = contest.lineup.strategies
    return [
        note for name, one in strategies.items() for note in one.notes(limit, cell_text(name, ""))
    ]
