"""The `solve` command: it checks its arguments, reads the graph, and saves what the run gives."""

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from edgebias._formats import GraphLike
from edgebias._output import PathLike
from edgebias._runs import Workers, graph_run, inherited, stored_settings, write_result
from edgebias._seeds import checked_seed
from edgebias.fronts.choice import TreesLike
from edgebias.fronts.problem import EdgeRule, MaxDegree, load_problem
from edgebias.fronts.results import TreeSet, checked_form
from edgebias.fronts.sweep import checked_scale
from edgebias.runtime._mutations import ModelLike, Mutation, ProbabilitiesLike, as_strategy
from edgebias.runtime._solve.indicators import checked_reference
from edgebias.runtime._solve.own_trial import own_code_in
from edgebias.runtime._solve.result import Solution
from edgebias.runtime._solve.running import SolveSettings, run_search
from edgebias.runtime._solve.starts import checked_start
from edgebias.runtime._solve.stopping import Stopping


def solve(
    graph: GraphLike,
    mutation: str | Mutation | None = None,
    *,
    model: ModelLike | None = None,
    temper: float | None = None,
    probabilities: ProbabilitiesLike | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    until: ArrayLike | PathLike | TreeSet | None = None,
    start: str | TreesLike | None = None,
    reference: str = "sweep",
    scale: str | None = None,
    require: EdgeRule | None = None,
    forbid: EdgeRule | None = None,
    max_degree: MaxDegree | None = None,
    product: str | Iterable[str] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    out: PathLike | None = None,
    trees: str | None = None,
    figures: bool = True,
    force: bool = False,
    read_options: Mapping[str, Any] | None = None,
) -> Solution:
    """Search for good trees with GSEMO or, on a graph with one weight, the (1+1) EA.

    If no mutation, model, temper, probabilities or start is named, it runs guided mutation from
    the trees of a sweep, which gives the best trees, and it bounds the size of the result.

    The run ends at the first of its limits; with none, after a million iterations. Ctrl-C ends
    it too, and the result so far is returned.

    Parameters
    ----------
    graph : Graph, anything that `as_graph` takes, or a list of files, one for each weight
    mutation, model, temper, probabilities
        As `Mutation` describes them. An operator of your own comes as `Mutation(operator=f)`.
    iterations : int, optional
        The most children to make.
    time_limit : float, optional
        Stop after this many seconds, not counting reading, compiling and writing.
    until : "exact", number, array or path, optional
        Stop once the population is as good as this optimum, or as every point of this front.
        "exact" computes the true front first, for up to five weights.
    start : {"random", "sweep", "supported"}, a tree or several, optional
        A uniformly random tree, the trees of a fine sweep, or those of the extreme supported
        points. The default is "random" if a mutation is named. Under a degree limit, the last two
        both take the trees of the sweep that keeps it. Your own trees are given as to `as_front`,
        such as by their edge numbers or as an earlier result, and must keep the rules.
    reference : {"sweep", "exact"}
        Whether gaps are measured against the sweep's front or the exact one.
    scale, require, forbid, max_degree, product
        As for `front`.
    seed : int
    jobs : int, optional
        Threads for an exact front. The search itself uses one.
    out : path, optional
        A folder for front.csv, the trees, history.csv and the figures.
    trees, figures, force, read_options
        As for `front`.

    Examples
    --------
    >>> from edgebias.generators import special_front, special_graph
    >>> result = solve(special_graph("G1m", 16), "biased", until=special_front("G1m", 16))
    >>> result.stopped, len(result)
    ('target', 5)
    """
    options = {"model": model, "temper": temper, "probabilities": probabilities}
    bare = all(value is None for value in (mutation, start, *options.values()))
    kept_scale = inherited(out, force, "scale", scale, "auto")
    if bare and scale is None and kept_scale == "none":  # the folder may be of version 0.1.0
        bare = inherited(out, force, "mutation", None, "guided") != "tuned"
    strategy = as_strategy("guided" if bare else mutation, **options)
    if start is None:
        start = "sweep" if bare else "random"
    seed, workers = checked_seed(seed), Workers(jobs)
    scale, saved_as = checked_scale(kept_scale), checked_form(trees)
    stopping = Stopping.checked(iterations, time_limit)

    problem = load_problem(
        graph, read_options, require=require, forbid=forbid, max_degree=max_degree, product=product
    )
    if problem.limit is not None:
        strategy = strategy.as_begun(stored_settings(out, force))
    settings = SolveSettings(
        strategy=strategy,
        start=checked_start(start, problem),
        bare=bare,
        stopping=stopping.for_graph(problem.original, until, bare),
        scale=scale,
        reference=checked_reference(reference, problem.graph.objectives),
        seed=seed,
        workers=workers,
    )
    strategy.check([problem.original])
    if problem.limit is not None:
        problem.feasible_tree()  # refuses impossible rules before anything is written

    record = {**settings.record(), **problem.settings, "read_options": read_options or {}}
    run = graph_run("solve", graph, problem.original, record)
    own = own_code_in({strategy.label: strategy}, lambda: problem, settings.stopping.iterations)
    with run.folder(out, force, own.values()) as folder:
        outcome = run_search(problem, settings)
        found = problem.restore(outcome.found)
        result = Solution(
            graph=problem.original,
            differences=found.trees,
            vectors=found.vectors,
            _run=run,
            iterations=outcome.iterations,
            exchanges=outcome.exchanges,
            stopped=outcome.stopped,
            seconds=outcome.seconds,
            _problem=problem,
            _settings=settings,
            _outcome=outcome,
            saved_as=saved_as,
            rules=problem.rules,
        )
        write_result(result, folder, figures)
    return result
