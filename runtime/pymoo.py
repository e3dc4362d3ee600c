"""The problem and its operators for pymoo. Needs the `pymoo` extra.

A solution is the sorted array of its tree's n - 1 edge indices; `graph.to_networkx(x)` turns it
into a graph.

Examples
--------
>>> from pymoo.algorithms.moo.nsga2 import NSGA2
>>> from pymoo.optimize import minimize
>>> from edgebias.generators import generate
>>> problem = SpanningTreeProblem(generate("CEG-RNDRND", 10))
>>> nsga2 = NSGA2(20, sampling=UniformTrees(), crossover=NoCrossover(), mutation=EdgeExchange())
>>> minimize(problem, nsga2, ("n_gen", 5), seed=1).X.shape[1]
9
"""

from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import InputError
from edgebias._formats import as_graph
from edgebias._graph import Graph, components, minimised
from edgebias.fronts import problem as rules
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees import Summands
from edgebias.runtime._gsemo import Operator, uniform_tree
from edgebias.runtime._mutations import Mutation, Setting, as_strategy

try:
    from pymoo.algorithms.moo.ctaea import RestrictedMating
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation as PymooMutation
    from pymoo.core.problem import Problem
    from pymoo.core.sampling import Sampling
except ImportError as error:
    raise ImportError('In the edgebias checkout, run: pip install ".[pymoo]"') from error

__all__ = ["EdgeExchange", "NoCrossover", "SpanningTreeProblem", "UniformTrees"]


class SpanningTreeProblem(Problem):
    """Minimise every total of a spanning tree of `graph`, which is anything `as_graph` takes.

    pymoo only minimises, so F holds the negative of a maximised weight's total.
    """

    def __init__(self, graph: Any) -> None:
        self.graph = graph = as_graph(graph)
        self._summands = Summands.of(minimised(graph))
        super().__init__(graph.nodes - 1, graph.objectives, xl=0, xu=graph.edges - 1, vtype=int)

    def _evaluate(self, trees: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self._summands.vectors(_checked_trees(self.graph, trees))


class UniformTrees(Sampling):
    """Sample uniformly random spanning trees."""

    def _do(self, problem: SpanningTreeProblem, count: int, *_: Any, **options: Any) -> np.ndarray:
        _allow_pairs(options.get("algorithm"))
        rng = _generator(options)
        return np.sort([uniform_tree(problem.graph, rng) for _ in range(count)])


class NoCrossover(Crossover):
    """Copy the parents. pymoo's own crossovers would not leave trees.

    Parameters
    ----------
    parents : int
        How many are selected at a time. C-TAEA needs 2, which `UniformTrees` sets for it.
    """

    def __init__(self, parents: int = 1) -> None:
        super().__init__(n_parents=parents, n_offsprings=parents, prob=1.0)

    def _do(self, problem: Any, parents: np.ndarray, *_: Any, **__: Any) -> np.ndarray:
        return parents.copy()


class _Prepared(NamedTuple):
    graph: Graph
    run: object  # what tells one run of pymoo from the next
    operator: Operator


class EdgeExchange(PymooMutation):
    """Any of GSEMO's mutations. The default is "tuned".

    Parameters
    ----------
    mutation : str or Mutation, optional
    **options
        `model`, `temper` or `probabilities`, as for `edgebias.runtime.Mutation`.
    """

    def __init__(self, mutation: str | Mutation | None = None, **options: Any) -> None:
        super().__init__()
        self._strategy = as_strategy(mutation, **options)
        self._prepared: _Prepared | None = None

    def _do(
        self, problem: SpanningTreeProblem, trees: np.ndarray, *_: Any, **options: Any
    ) -> np.ndarray:
        graph, rng, known = problem.graph, _generator(options), self._prepared
        run = options.get("random_state") or options.get("algorithm")
        # Preparing draws random numbers, so each run must do it for itself.
        if known is None or known.graph is not graph or known.run is not run:
            plain = rules.Problem.of(graph)
            operator = self._strategy.operator(Setting(Sweep(plain.graph), rng, plain))
            known = self._prepared = _Prepared(graph, run, operator)
        return np.sort(known.operator.children(_checked_trees(graph, trees), rng))


def _checked_trees(graph: Graph, rows: np.ndarray) -> np.ndarray:
    """Other operators may have made these rows, and a non-tree would beat the true optimum."""
    edges = rows.astype(float)
    valid = rows.shape[1] == graph.nodes - 1
    if valid and ((edges >= 0) & (edges < graph.edges) & (edges == np.rint(edges))).all():
        trees = edges.astype(int)
        side_by_side = graph.ends[trees] + graph.nodes * np.arange(len(trees))[:, None, None]
        if components(graph.nodes * len(trees), side_by_side.reshape(-1, 2))[0] == len(trees):
            return trees
    raise InputError(
        "A solution is no spanning tree. Give the algorithm sampling=UniformTrees(), "
        "crossover=NoCrossover() and mutation=EdgeExchange()."
    )


def _allow_pairs(algorithm: Any) -> None:
    """C-TAEA can only select pairs. Pairs for all would change the other algorithms' runs."""
    mating = getattr(algorithm, "mating", None)
    in_pairs = isinstance(getattr(mating, "selection", None), RestrictedMating)
    if mating is not None and in_pairs and isinstance(mating.crossover, NoCrossover):
        mating.crossover = NoCrossover(parents=2)


def _generator(options: dict[str, Any]) -> np.random.Generator:
    """Older versions of pymoo pass no generator, and seed NumPy's global one instead."""
    return options.get("random_state") or np.random.default_rng(np.random.randint(2**31))
