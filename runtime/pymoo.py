"""The problem and its operators for pymoo. Needs the `pymoo` extra.

A solution is the sorted array of its tree's n - 1 edge indices; `graph.to_networkx(x)` turns it
into a graph.

Examples
--------
>>> from pymoo.algorithms.moo.nsga2 import NSGA2
>>> from pymoo.optimize import minimize
>>> from edgebias.generators import generate
>>> problem = SpanningTreeProblem(generate("CEG-RNDRND", 10))
>>> nsga2 = NSGA2(20, UniformTrees(), crossover=EdgeSetCrossover(), mutation=EdgeExchange())
>>> minimize(problem, nsga2, ("n_gen", 5), seed=1).X.shape[1]
9
"""

from typing import Any, NamedTuple, Self

import numpy as np

from edgebias._checks import real_number
from edgebias._errors import InputError
from edgebias._formats import GraphLike, as_graph
from edgebias._kernels import INDEX, minimum_trees
from edgebias.fronts.problem import MaxDegree, Problem
from edgebias.fronts.sweep import sweep_of
from edgebias.fronts.trees import Summands, checked_trees
from edgebias.runtime._gsemo import Mutator
from edgebias.runtime._mutations import Mutation, MutationContext, Strategy, as_strategy
from edgebias.runtime._solve import random_start

try:
    from pymoo.algorithms.moo.ctaea import RestrictedMating
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation as PymooMutation
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.core.sampling import Sampling
except ImportError as error:
    raise ImportError('In the edgebias checkout, run: pip install ".[pymoo]"') from error

__all__ = ["EdgeExchange", "EdgeSetCrossover", "NoCrossover", "SpanningTreeProblem", "UniformTrees"]

_ADVICE = (
    "pymoo's own operators make no spanning trees. Give the algorithm sampling=UniformTrees(), "
    "crossover=EdgeSetCrossover() or NoCrossover(), and mutation=EdgeExchange()."
)


class SpanningTreeProblem(PymooProblem):
    """Minimise every total of a spanning tree.

    pymoo only minimises, so F holds the negative of a maximised weight's total. A solution that
    is no spanning tree, or that breaks the degree limit, is an error.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    max_degree : int or str, optional
        The most edges at a node, or a column of the nodes that gives each its own limit. The
        operators of this module keep it.
    """

    def __init__(self, graph: GraphLike, max_degree: MaxDegree | None = None) -> None:
        self._set_up(Problem.of(as_graph(graph), max_degree=max_degree))

    def _set_up(self, problem: Problem) -> None:
        self.graph = graph = problem.original
        self._problem, self._summands = problem, Summands.of(problem.graph)
        super().__init__(graph.nodes - 1, graph.objectives, xl=0, xu=graph.edges - 1, vtype=int)

    def _evaluate(self, trees: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self._summands.vectors(self._trees_of(trees))

    def _mutator(self, strategy: Strategy, rng: np.random.Generator) -> Mutator:
        return strategy.mutator(MutationContext(sweep_of(self._problem), rng, self._problem))

    def _solutions_of(self, trees: Any) -> np.ndarray:
        """Number the edges as the user does. A degree limit may have ruled some of them out."""
        return np.sort(self._problem.edges[np.asarray(trees)])

    def _trees_of(self, solutions: np.ndarray) -> np.ndarray:
        """Check solutions, all at once, and undo `_solutions_of`.

        Other operators may have made them, and what is no tree would beat the true optimum.
        """
        try:
            trees = checked_trees(self.graph, solutions, "A solution", self._problem.rules.degrees)
        except InputError as fault:
            raise InputError(f"{fault} {_ADVICE}") from None
        if len(self._problem.edges) < self.graph.edges:
            return np.searchsorted(self._problem.edges, trees)
        return trees


class UniformTrees(Sampling):
    """Sample uniformly random spanning trees. Under a degree limit, they are not quite uniform."""

    def _do(self, problem: SpanningTreeProblem, count: int, *_: Any, **options: Any) -> np.ndarray:
        _allow_pairs(options.get("algorithm"))
        rng = _generator(options)
        return problem._solutions_of([random_start(problem._problem, rng) for _ in range(count)])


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


class EdgeSetCrossover(Crossover):
    """Make a random tree from the edges of two parents.

    Kruskal's algorithm takes those edges in random order. Under a degree limit it passes over the
    edges at full nodes, and joins what is left by other edges of the graph. If that fails too, the
    child is its first parent.

    Parameters
    ----------
    prob : float
        The share of children that are made so. The others are copies of a parent.
    """

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=real_number("prob", prob, 0, 1))

    def _do(
        self, problem: SpanningTreeProblem, parents: np.ndarray, *_: Any, **options: Any
    ) -> np.ndarray:
        rng, (firsts, seconds) = _generator(options), map(problem._trees_of, parents)
        children = [_crossed(problem._problem, *pair, rng) for pair in zip(firsts, seconds)]
        return problem._solutions_of(children)[None]


def _crossed(
    problem: Problem, first: np.ndarray, second: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    graph, union = problem.graph, np.union1d(first, second)
    if problem.limit is None:
        order = rng.permutation(union).astype(INDEX)
        return np.asarray(minimum_trees(graph.nodes, graph.ends, [order])[0])
    costs = rng.random(graph.edges)
    costs[union] -= 1
    child = problem.feasible_tree(costs, deadline=0)  # no time for repairs
    return first if child is None else child


class _Prepared(NamedTuple):
    problem: SpanningTreeProblem
    run: object  # what tells one run of pymoo from the next
    mutator: Mutator


class EdgeExchange(PymooMutation):
    """Any of GSEMO's mutations, or an operator of your own. The default is "tuned".

    A child that breaks the degree limit, and is not mended, is replaced by its parent.

    Parameters
    ----------
    mutation : str or Mutation, optional
    prob : float
        The share of children that are mutated, as in pymoo's own mutations.
    **options
        `model`, `temper`, `probabilities`, `operator` or `repair`, as for
        `edgebias.runtime.Mutation`.
    """

    def __init__(
        self, mutation: str | Mutation | None = None, *, prob: float = 1.0, **options: Any
    ) -> None:
        super().__init__(prob=real_number("prob", prob, 0, 1))
        self._strategy = as_strategy(mutation, **options)
        self._prepared: _Prepared | None = None

    @classmethod
    def _of(cls, strategy: Strategy) -> Self:
        mutation = cls()
        mutation._strategy = strategy
        return mutation

    def _do(
        self, problem: SpanningTreeProblem, trees: np.ndarray, *_: Any, **options: Any
    ) -> np.ndarray:
        rng, known = _generator(options), self._prepared
        run = options.get("random_state") or options.get("algorithm")
        # Preparing draws random numbers, so each run must do it for itself.
        if known is None or known.problem is not problem or known.run is not run:
            known = self._prepared = _Prepared(problem, run, problem._mutator(self._strategy, rng))
        return problem._solutions_of(known.mutator.children(problem._trees_of(trees), rng))


def _allow_pairs(algorithm: Any) -> None:
    """Let C-TAEA select pairs, as it must. Pairs for all would change other algorithms' runs."""
    mating = getattr(algorithm, "mating", None)
    in_pairs = isinstance(getattr(mating, "selection", None), RestrictedMating)
    if mating is not None and in_pairs and isinstance(mating.crossover, NoCrossover):
        mating.crossover = NoCrossover(parents=2)


def _generator(options: dict[str, Any]) -> np.random.Generator:
    """Return the run's generator. Older versions of pymoo seed NumPy's global one instead."""
    return options.get("random_state") or np.random.default_rng(np.random.randint(2**31))
