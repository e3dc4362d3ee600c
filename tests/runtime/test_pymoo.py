import networkx as nx
import numpy as np
import pytest
from pymoo.algorithms.moo.ctaea import CTAEA
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from edgebias import Graph, InputError
from edgebias.generators import generate
from edgebias.runtime.pymoo import EdgeExchange, NoCrossover, SpanningTreeProblem, UniformTrees

GRAPH = generate("CEG-RNDRND", 25)
PROBLEM = SpanningTreeProblem(GRAPH)


def run(kind, algorithm=NSGA2, generations=60, **more):
    mutation = kind if isinstance(kind, EdgeExchange) else EdgeExchange(kind)
    operators = {"sampling": UniformTrees(), "crossover": NoCrossover(), "mutation": mutation}
    size = np.linspace([0, 1], [1, 0], 20) if algorithm is CTAEA else 40
    return minimize(PROBLEM, algorithm(size, **operators), ("n_gen", generations), seed=1, **more)


def test_nsga2_with_biased_mutation():
    biased, uniform = run("biased"), run("uniform")
    assert all(nx.is_tree(GRAPH.to_networkx(tree)) for tree in biased.X)
    np.testing.assert_allclose(biased.F, GRAPH.weights[biased.X].sum(axis=1))
    volume = HV(ref_point=np.array([3000.0, 3000.0]))
    assert volume(biased.F) > volume(uniform.F)
    assert np.array_equal(run("biased").X, biased.X)


@pytest.mark.parametrize("kind", ["guided", "subgraph"])
def test_the_stronger_mutations_beat_the_papers(kind):
    strong, paper = (run(each, generations=15) for each in (kind, "biased"))
    assert all(nx.is_tree(GRAPH.to_networkx(tree)) for tree in strong.X)
    volume = HV(ref_point=np.array([3000.0, 3000.0]))
    assert volume(strong.F) > volume(paper.F)


@pytest.mark.parametrize("kind", ["biased", "guided"])
def test_a_reused_mutation_gives_the_same_run(kind):
    mutation = EdgeExchange(kind)
    first, *later = (
        run(mutation, generations=4, copy_algorithm=copy).X for copy in (False, False, True)
    )
    assert all(np.array_equal(first, trees) for trees in later)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_c_taea():
    assert all(nx.is_tree(GRAPH.to_networkx(tree)) for tree in run("biased", CTAEA, 4).X)


def test_what_is_no_tree_is_never_scored():
    with pytest.raises(InputError, match="no spanning tree.*EdgeExchange"):
        minimize(
            PROBLEM,
            NSGA2(20, sampling=UniformTrees(), crossover=NoCrossover()),
            ("n_gen", 5),
            seed=1,
        )
    square = SpanningTreeProblem(generate("CEG-RNDRND", 4))
    for row in ([0, 1, 3], [0, 0, 1], [0, 1, 2.5], [0, 1, 6], [-1, 0, 1]):
        with pytest.raises(InputError, match="no spanning tree"):
            square.evaluate(np.array([[0, 1, 2], row]))


def test_a_maximised_weight_is_negated():
    problem = SpanningTreeProblem(Graph(2, [(0, 1)], [(3, 4)], maximized=["w2"]))
    assert problem.evaluate(np.array([[0]])).tolist() == [[3, -4]]
