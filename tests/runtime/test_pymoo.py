import networkx as nx
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from edgebias.generators import generate
from edgebias.runtime.pymoo import EdgeExchange, NoCrossover, SpanningTreeProblem, UniformTrees

GRAPH = generate("CEG-RNDRND", 25)


def run(kind):
    algorithm = NSGA2(
        40, sampling=UniformTrees(), crossover=NoCrossover(), mutation=EdgeExchange(kind)
    )
    return minimize(SpanningTreeProblem(GRAPH), algorithm, ("n_gen", 60), seed=1)


def test_nsga2_with_biased_mutation():
    biased, uniform = run("biased"), run("uniform")
    assert all(nx.is_tree(GRAPH.to_networkx(tree)) for tree in biased.X)
    np.testing.assert_allclose(biased.F, GRAPH.weights[biased.X].sum(axis=1))
    volume = HV(ref_point=np.array([3000.0, 3000.0]))
    assert volume(biased.F) > volume(uniform.F)
    assert np.array_equal(run("biased").X, biased.X)
