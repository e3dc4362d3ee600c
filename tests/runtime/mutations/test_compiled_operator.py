"""An operator under numba.njit. Each takes seconds to compile, so few do many jobs here."""

import inspect

import numba
import numpy as np
import pytest
from pymoo.core.population import Population
from twins import assert_sound

from edgebias import Graph, InputError
from edgebias.generators import generate
from edgebias.runtime import Mutation, cycle_of, minimum_tree, random_tree, scaling, solve
from edgebias.runtime._mutations import as_strategy
from edgebias.runtime.pymoo import EdgeExchange, SpanningTreeProblem

RING_ENDS = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
SCRIPTED = 1000  # a first weight that makes `varied` take its steps from the other weights


@numba.njit
def varied(graph, tree, rng, restarts=0.05):
    """Use all three building blocks."""
    if graph.weights[0, 0] == SCRIPTED:
        call, number, size = graph.weights[0, 1], graph.weights[1, 1], graph.weights[2, 1]
        edges = graph.weights[: int(size), 2]
        if call == 1:
            cycle_of(graph, edges, int(number))
        if call == 2:
            minimum_tree(graph, graph.weights[: int(number), 0].copy(), edges.astype(np.int64))
        return edges.astype(np.int64)
    chance = rng.random()
    if chance < restarts:
        return random_tree(graph, rng).astype(np.int64)
    edge = int(rng.random() * graph.edges)
    if chance < 0.3:
        return minimum_tree(graph, graph.weights[:, 0].copy(), np.append(tree, edge))
    cycle = cycle_of(graph, tree, edge)
    tree[tree == cycle[int(rng.random() * len(cycle))]] = edge
    return tree


COMPILED, IN_PYTHON = Mutation(operator=varied), Mutation(operator=varied.py_func)


@pytest.mark.parametrize(
    ("kind", "rules"),
    [
        ("CEG-INTINT", {}),
        ("DEG-RND", {}),
        ("CEG-RNDRNDRND", {"max_degree": 2}),
        ("DEG-INTINT", {"max_degree": 3, "require": "first"}),
    ],
)
def test_it_makes_the_run_of_its_python_self(kind, rules):
    graph = generate(kind, 12)
    if "require" in rules:
        rules = rules | {"require": np.arange(graph.edges) == 0}
    compiled, plain = (solve(graph, one, iterations=600, **rules) for one in (COMPILED, IN_PYTHON))
    assert np.array_equal(compiled.trees, plain.trees)
    assert compiled.exchanges == plain.exchanges > 300
    assert compiled._outcome.notes == plain._outcome.notes
    assert ("were mended" in compiled.summary()) == bool(rules)
    assert_sound(compiled)


def test_it_does_so_in_pymoo_and_scaling():
    graph = generate("CEG-RNDRND", 12)
    parents = np.array([random_tree(graph, seed) for seed in range(20)])
    compiled, plain = (
        EdgeExchange(one)
        .do(
            SpanningTreeProblem(graph),
            Population.new(X=parents),
            random_state=np.random.default_rng(0),
        )
        .get("X")
        for one in (COMPILED, IN_PYTHON)
    )
    assert np.array_equal(compiled, plain)
    assert not np.array_equal(compiled, parents)
    compiled, plain = (
        scaling("G1m", 8, mutations={"own": one}, runs=2, jobs=1).runs
        for one in (COMPILED, IN_PYTHON)
    )
    assert list(compiled["iterations"]) == list(plain["iterations"])
    assert (as_strategy(COMPILED).compiled, as_strategy(IN_PYTHON).compiled) == (True, False)


@pytest.mark.parametrize(
    ("call", "number", "edges", "message"),
    [
        (0, 0, [0, 1], "child of the operator 'varied' is no spanning tree: it has 2 edges"),
        (0, 0, [0, 1, 2, 3], "it has 4 edges"),
        (0, 0, [0, 1, 5], "has the edge 5, but"),
        (0, 0, [0, 1, -1], "has the edge -1, but"),
        (0, 0, [0, 1, 2**32 + 2], "has the edge 4294967298"),
        (0, 0, [0, 1, 1], "twice"),
        (0, 0, [0, 1, 4], "has a cycle"),
        (1, 5, [0, 1, 2], "The edge given to cycle_of"),
        (1, 3, [0, 1], "given to cycle_of is no spanning tree"),
        (1, 3, [0, 1, 4], "given to cycle_of is no spanning tree"),
        (1, 3, [0, 1, 2.5], "given to cycle_of is no spanning tree"),
        (2, 4, [0, 1, 2], "a cost for each"),
        (2, 5, [0, 1, 9], "a number that no edge has"),
        (2, 5, [0, 1, 4], "several parts"),
    ],
)
def test_every_child_and_every_argument_is_checked(call, number, edges, message):
    weights = np.zeros((5, 3))
    weights[0, 0], weights[:3, 1], weights[: len(edges), 2] = (
        SCRIPTED,
        (call, number, len(edges)),
        edges,
    )
    with pytest.raises(InputError, match=message):
        solve(Graph(4, RING_ENDS, weights), COMPILED, iterations=1, scale="none")


@numba.njit
def helper(graph):
    return graph.labels  # fails


def in_a_helper(graph, tree, rng):
    return helper(graph)


def unknown_method(graph, tree, rng):
    return rng.no_such_method(tree)  # fails


def unknown_function(graph, tree, rng):
    edge = tree[0]
    return np.no_such_function(edge)  # fails


def with_an_import(graph, tree, rng):
    import os  # fails

    return os


def wrong_argument(graph, tree, rng):
    return cycle_of(graph, tree, 0.5)  # fails


def returns_nothing(graph, tree, rng):  # fails
    tree[0] = 0


@pytest.mark.parametrize(
    "function",
    [
        in_a_helper,
        unknown_method,
        unknown_function,
        with_an_import,
        wrong_argument,
        returns_nothing,
    ],
)
def test_what_cannot_be_compiled_is_refused_by_its_line(function, tmp_path):
    lines, first = inspect.getsourcelines(helper.py_func if function is in_a_helper else function)
    ((number, line),) = ((n, line) for n, line in enumerate(lines, first) if "# fails" in line)
    with pytest.raises(InputError, match=function.__name__) as caught:
        solve(generate("CEG-RND", 4), Mutation(operator=numba.njit(function)), out=tmp_path / "run")
    assert f"test_compiled_operator.py, line {number}:\n    {line.strip()}" in str(caught.value)
    assert not (tmp_path / "run").exists()


def test_a_wrapper_around_a_compiled_function_is_told_what_to_do():
    wrapper = Mutation(operator=lambda graph, tree, rng: varied(graph, tree, rng, 0.5))
    with pytest.raises(numba.TypingError, match="the operator itself is under @numba.njit"):
        solve(generate("CEG-RND", 4), wrapper, iterations=1)
