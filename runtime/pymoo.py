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

from typing import Any

import numpy as np

from edgebias._errors import InputError
from edgebias._formats import as_graph
from edgebias._graph import Graph, components
from edgebias._summands import Summands
from edgebias.estimation._fronts import Sweep
from edgebias.runtime._gsemo import Operator, uniform_tree
from edgebias.runtime._mutations import Mutation, Setting, as_strategy

try:
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation as PymooMutation
    from pymoo.core.problem import Problem
    from pymoo.core.sampling import Sampling
except ImportError as error:
    raise ImportError('In the edgebias checkout, run: pip install ".[pymoo]"') from error

__all__ = ["EdgeExchange", "NoCrossover", "SpanningTreeProblem", "UniformTrees"]


class SpanningTreeProblem(Problem):
    """Minimise every weight of a spanning tree of `graph`, which is anything `as_graph` takes."""

    def __init__(self, graph: Any) -> None:
        self.graph = graph = as_graph(graph)
        self._summands = Summands.of(graph)
        super().__init__(graph.nodes - 1, graph.objectives, xl=0, xu=graph.edges - 1, vtype=int)

    def _evaluate(self, trees: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self._summands.vectors(trees.astype(int))


class UniformTrees(Sampling):
    """Sample uniformly random spanning trees."""

    def _do(self, problem: SpanningTreeProblem, count: int, *_: Any, **options: Any) -> np.ndarray:
        rng = _generator(options)
        return np.sort([uniform_tree(problem.graph, rng) for _ in range(count)])


class NoCrossover(Crossover):
    """Copy one parent. pymoo's own crossovers would not leave trees."""

    def __init__(self) -> None:
        super().__init__(n_parents=1, n_offsprings=1, prob=1.0)

    def _do(self, problem: Any, parents: np.ndarray, *_: Any, **__: Any) -> np.ndarray:
        return parents.copy()


class EdgeExchange(PymooMutation):
    """GSEMO's 1 + Poisson(1) edge exchanges.

    Parameters
    ----------
    mutation : str or Mutation, optional
    **options
        `model`, `temper` or `probabilities`, as for `edgebias.runtime.Mutation`.
    """

    def __init__(self, mutation: str | Mutation | None = None, **options: Any) -> None:
        super().__init__()
        self._strategy = as_strategy(mutation, **options)
        self._prepared: tuple[Graph, Operator] | None = None

    def _do(
        self, problem: SpanningTreeProblem, trees: np.ndarray, *_: Any, **options: Any
    ) -> np.ndarray:
        graph, rng = problem.graph, _generator(options)
        if self._prepared is None or self._prepared[0] is not graph:
            self._prepared = graph, self._strategy.operator(Setting(Sweep(graph), rng))
        # The compiled code trusts its input, and other operators may have made these rows.
        for tree in trees.astype(int):
            inside = len(tree) == graph.nodes - 1 and 0 <= tree.min() <= tree.max() < graph.edges
            if not inside or components(graph.nodes, graph.ends[tree])[0] > 1:
                raise InputError(
                    "A solution is no spanning tree. Use UniformTrees and NoCrossover."
                )
        return np.sort(self._prepared[1].children(trees, rng))


def _generator(options: dict[str, Any]) -> np.random.Generator:
    """Older versions of pymoo pass no generator, and seed NumPy's global one instead."""
    return options.get("random_state") or np.random.default_rng(np.random.randint(2**31))
