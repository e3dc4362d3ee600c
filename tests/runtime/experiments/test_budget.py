"""Budgets, on a clock that only the tests move."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numba.core.compiler_lock import global_compiler_lock
from pymoo.algorithms.moo.nsga2 import NSGA2

from edgebias import InputError
from edgebias.generators import generate
from edgebias.runtime import Mutation, compare, random_tree
from edgebias.runtime._experiments.budget import Budget, Stopwatch
from edgebias.runtime.pymoo import EdgeExchange, NoCrossover, UniformTrees

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot reach p")
GRAPH = generate("CEG-RNDRND", 12)
ONCE = {"runs": 1, "jobs": 1}


class Clock:
    now = 0.0

    def __call__(self):
        self.now += 1e-6
        return self.now

    def operator(self, seconds):
        def restart(graph, tree, rng):
            self.now += seconds
            return random_tree(graph, rng)

        return Mutation(operator=restart)

    def function(self, set_up, seconds):
        def sampling(graph, iterations, rng):
            self.now += set_up + seconds * iterations
            return [random_tree(graph, rng) for _ in range(iterations // 10 if seconds else 1)]

        return sampling


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(Budget, "stopwatch", lambda budget: Stopwatch(clock))
    return clock


def test_the_stopwatch_stands_still_while_numba_compiles(clock):
    with Stopwatch(clock).running() as stopwatch:
        clock.now += 1
        with global_compiler_lock, global_compiler_lock:
            clock.now += 10
        with stopwatch.paused():
            clock.now += 100
        clock.now += 2
        assert stopwatch.seconds() == pytest.approx(3, abs=1e-3)


def test_every_kind_of_contestant_gets_the_same_time(clock):
    mutation = EdgeExchange(clock.operator(0.02))
    parts = {"sampling": UniformTrees(), "crossover": NoCrossover(), "mutation": mutation}
    algorithms = {
        "pymoo": NSGA2(6, **parts),
        "function": clock.function(set_up=5, seconds=0.01),
        "fixed": clock.function(set_up=1, seconds=0),
    }
    mutations = {"slow": clock.operator(0.1), "quick": clock.operator(0.01)}
    result = compare(GRAPH, mutations=mutations, algorithms=algorithms, time_limit=10, **ONCE)
    runs = result.runs.set_index("mutation")
    expected = {"slow": 100, "quick": 1000, "pymoo": 498, "function": 470, "fixed": 1}
    assert runs["iterations"].to_dict() == pytest.approx(expected, rel=0.02)
    assert list(runs["seconds"]) == pytest.approx([10, 10, 10, 9.7, 1], rel=0.02)
    assert "10 seconds" in result.summary() and "differ much" not in result.summary()

    ax = result.plot(Figure().add_subplot())
    lines = [line for line in ax.lines if line.get_label() in expected]
    assert [line.get_xdata()[-1] for line in lines] == [10] * 5
    assert [line.get_ydata()[-1] for line in lines] == list(runs["hypervolume_gap"])


def test_setting_up_counts(clock):
    def slowly_made(graph):
        clock.now += 3
        return np.ones(graph.edges)

    result = compare(GRAPH, mutations=[Mutation(probabilities=slowly_made)], time_limit=2, **ONCE)
    assert list(result.runs["iterations"]) == [0]
    assert "setting up took all the time" in result.summary()
    with pytest.raises(InputError, match="'late'.*no trees within --time-limit 2.*took 3 s"):
        compare(GRAPH, algorithms={"late": clock.function(3, 0)}, time_limit=2, **ONCE)


def test_a_run_under_a_time_limit_is_the_beginning_of_the_usual_run(clock):
    timed = compare(GRAPH, mutations=[clock.operator(0.01)], time_limit=1, **ONCE).runs
    count = timed["iterations"][0]
    counted = compare(GRAPH, mutations=[clock.operator(0.01)], iterations=count, **ONCE).runs
    pd.testing.assert_frame_equal(timed.drop(columns="seconds"), counted)


def test_the_first_limit_ends_a_run(clock):
    result = compare(GRAPH, mutations="uniform", time_limit=1000, iterations=50, **ONCE)
    assert list(result.runs["iterations"]) == [50]
    assert "reached --iterations first" in result.summary()


def test_the_summary_says_when_iterations_are_unlike(clock):
    unlike = compare(GRAPH, mutations="biased,guided", iterations=1000, **ONCE)
    assert unlike.runs["exchanges"][0] == pytest.approx(2000, rel=0.05)
    assert "one of guided weighs" in unlike.summary() and "--time-limit" in unlike.summary()
    alike = compare(GRAPH, mutations="biased,uniform", iterations=1000, **ONCE)
    assert "--time-limit" not in alike.summary()
    mutations = {"slow": clock.operator(0.1), "quick": clock.operator(0.01)}
    by_time = compare(GRAPH, mutations=mutations, iterations=20, **ONCE)
    assert "those of slow took 10 times as long as those of quick" in by_time.summary()


@pytest.mark.parametrize("limit", [0, -1, np.nan, np.inf, "soon"])
def test_bad_time_limits(limit):
    with pytest.raises(InputError, match="--time-limit must be"):
        compare(GRAPH, time_limit=limit)
