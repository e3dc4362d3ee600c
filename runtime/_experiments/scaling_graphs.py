"""The graphs that `scaling` runs on, and the points that a run on them must find."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import listed, one_of
from edgebias._errors import InputError, excerpt
from edgebias.estimation._study import GraphBatch, Sample, Sources
from edgebias.fronts.problem import Problem
from edgebias.fronts.solvers import checked_front, supported_trees, whole_front
from edgebias.fronts.sweep import Sweep
from edgebias.generators import (
    SPECIAL_GRAPHS,
    GraphClass,
    checked_special,
    special_front,
    special_graph,
)

# What ends a run, by the word in the column `until`.
GOALS = {
    "optimum": "the optimum",
    "supported": "all corners of the front",
    "exact": "the whole front",
}
_PAPERS_GOALS = {name: "exact" if name.endswith("m") else "optimum" for name in SPECIAL_GRAPHS}
_DEFAULT_GRAPHS = ("G1", "G2", "G1m", "G2m")


class Task(NamedTuple):
    """The graph of one run, and the points that end the run."""

    problem: Problem
    sweep: Sweep
    targets: np.ndarray


class RunGraphs(NamedTuple):
    """The graphs of one name and size: a special graph, or a `sample` with one for each run."""

    name: str
    nodes: int
    goal: str
    sample: Sample | None = None

    @property
    def objectives(self) -> int:
        if self.sample is None:
            return 1 if self.goal == "optimum" else 2
        return self.sample.objectives

    def problem(self, run: int) -> Problem:
        if self.sample is None:
            return Problem.of(special_graph(self.name, self.nodes))
        return Problem.of(self.sample.recipe(run)())

    def tasks(self, runs: range) -> Callable[[], Iterator[Task]]:
        """Return a function that makes the tasks of these runs, on any machine."""
        if self.sample is None:
            return partial(_special_tasks, self, len(runs))
        return partial(_random_tasks, self.sample.batch(runs), self.sample.scale("auto"), self.goal)


def checked_graphs(
    graphs: Any, classes: Any, *, sizes: list[int], until: str | None, runs: int, seed: int
) -> list[RunGraphs]:
    """Check all that says which graphs to run on, and for how long. A name's sizes are adjacent."""
    if until is not None:
        until = one_of("until", until, ("supported", "exact"))
    if graphs is None and classes is None:
        graphs = _DEFAULT_GRAPHS
    names, makers = [], [] if classes is None else listed("classes", classes)
    for item in [] if graphs is None else listed("graph", graphs):
        if callable(item) or GraphClass.is_name(item):
            makers.append(item)
        else:
            names.append(one_of("graph", item, SPECIAL_GRAPHS))
    found = [
        RunGraphs(*checked_special(name, nodes), _special_goal(name, until))
        for name in dict.fromkeys(names)
        for nodes in sizes
    ]
    if makers:
        sources = Sources(classes=makers, nodes=sizes)
        samples = sources.samples(seed, default_instances=runs, pooled=False)
        found += [_random_graphs(sample, until or "supported") for sample in samples]
    return found


def graph_settings(found: list[RunGraphs]) -> dict[str, Any]:
    """Identify the graphs for run.json. The paper's own goals go without saying."""
    goals = {one.name: one.goal for one in found if one.goal != _PAPERS_GOALS.get(one.name)}
    own = [one.sample.identity for one in found if one.sample and not one.sample.by_name]
    settings = {
        "graphs": list(dict.fromkeys(one.name for one in found)),
        "nodes": list(dict.fromkeys(one.nodes for one in found)),
        "until": goals,
        "own_graphs": own,
    }
    return {name: value for name, value in settings.items() if value}


def goal_of(settings: Mapping[str, Any], graph: str) -> str:
    """Return what ended the runs on a graph, as a key of GOALS."""
    return str((_PAPERS_GOALS | settings.get("until", {}))[graph])


def _special_goal(name: str, until: str | None) -> str:
    if until is None or _PAPERS_GOALS[name] == "optimum":
        return _PAPERS_GOALS[name]
    return until


def _random_graphs(sample: Sample, until: str) -> RunGraphs:
    if sample.name in SPECIAL_GRAPHS:
        raise InputError(f"{sample.name} is one of the paper's graphs. Rename your function.")
    if sample.objectives == 1:
        return RunGraphs(sample.name, sample.nodes, "optimum", sample)
    checked_front("exact", None, sample.objectives)
    if until == "supported" and sample.objectives > 2:
        raise InputError(
            f"The corners of a front are known for two weights only, and {excerpt(sample.name)} "
            f'has {sample.objectives}. Use --until exact, or until="exact" in Python.'
        )
    return RunGraphs(sample.name, sample.nodes, until, sample)


def _special_tasks(graphs: RunGraphs, count: int) -> Iterator[Task]:
    problem, front = graphs.problem(0), special_front(graphs.name, graphs.nodes)
    if graphs.goal == "supported":  # the fronts of G1m and G2m are straight lines
        front = front[[0, -1]]
    return repeat(Task(problem, Sweep(problem.graph, scale="none"), front), count)


def _random_tasks(batch: GraphBatch, scale: str, goal: str) -> Iterator[Task]:
    for graph, _ in batch.graphs():
        problem = Problem.of(graph)
        sweep = Sweep(problem.graph, scale=scale, quiet=True)
        if goal == "optimum":
            yield Task(problem, sweep, sweep.vectors)
        elif goal == "supported":
            yield Task(problem, sweep, supported_trees(problem.graph).vectors)
        else:
            yield Task(problem, sweep, whole_front(problem).vectors)
