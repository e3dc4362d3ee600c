"""Budgets, on a clock that only the tests move."""

import time
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2

from edgebias import InputError
from edgebias._kernels import Stopwatch
from edgebias.generators import generate
from edgebias.runtime import Mutation, compare, random_tree
from edgebias.runtime._experiments.budget import Budget
from edgebias.runtime._experiments.compare_figures import _label_seconds
from edgebias.runtime.pymoo import EdgeExchange, NoCrossover, SpanningTreeProblem, UniformTrees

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
    assert "in cost: guided counts" in unlike.summary() and "--time-limit" in unlike.summary()
    alike = compare(GRAPH, mutations="biased,uniform", iterations=1000, **ONCE)
    assert "--time-limit" not in alike.summary()
    mutations = {"slow": clock.operator(0.1), "quick": clock.operator(0.01)}
    by_time = compare(GRAPH, mutations=mutations, iterations=20, **ONCE)
    assert "those of slow took 10 times as long as those of quick" in by_time.summary()


def test_the_checks_of_pymoos_trees_are_off_its_clock(clock, monkeypatch):
    def slow_check(problem, solutions):
        clock.now += 100
        return check(problem, solutions)

    check = SpanningTreeProblem._trees_of
    monkeypatch.setattr(SpanningTreeProblem, "_trees_of", slow_check)
    options = {"mutations": [clock.operator(0.01)], "algorithms": "nsga2", "time_limit": 2.5}
    assert list(compare(GRAPH, **options, **ONCE).runs["iterations"]) == [200]


@pytest.mark.parametrize("budget", [{"iterations": 20}, {"time_limit": 1, "iterations": 20}])
def test_the_clock_is_not_called_fair_between_python_and_compiled_code(clock, tmp_path, budget):
    mutations = {"mine": clock.operator(0.01), "paper": "biased", "best": "guided"}
    result = compare(GRAPH, mutations=mutations, **budget, **ONCE, out=tmp_path, figures=False)
    for text in (result.summary(), *(path.read_text() for path in tmp_path.glob("summary.[mt]*"))):
        assert "mine run in Python, and those of paper and best are compiled" in text
        assert ("in cost: best counts" in text) == ("time_limit" not in budget)
        assert "fair" not in text


def test_a_busy_machine_reaches_the_table_for_a_paper(tmp_path):
    def waiting(graph, tree, rng):
        time.sleep(0.001)
        return tree

    options = {"mutations": [Mutation(operator=waiting)], "time_limit": 0.02, "figures": False}
    compare(GRAPH, **options, iterations=16, **ONCE, out=tmp_path)
    for name in ("summary.md", "summary.tex"):
        assert "the machine was busy" in (tmp_path / name).read_text()


def test_the_labels_of_the_time_axis_keep_apart():
    ax = Figure(figsize=(4.5, 3), layout="constrained").add_subplot()
    for limit, factor in product([0.002, 0.05, 1, 600], [1.1, 2, 5, 8, 20, 60, 200, 1e4]):
        ax.set(xscale="log", xlim=(limit / factor, limit))
        _label_seconds(ax)
        labels = [x for x in ax.get_xticklabels(which="both") if x.get_text()]
        shown = [x for x in labels if limit / factor <= x.get_position()[0] <= limit]
        boxes = [label.get_window_extent() for label in shown]
        assert len(boxes) >= 2, (limit, factor)
        assert all(left.x1 + 4 < right.x0 for left, right in pairwise(boxes)), (limit, factor)


@pytest.mark.parametrize("limit", [0, -1, np.nan, np.inf, "soon"])
def test_bad_time_limits(limit):
    with pytest.raises(InputError, match="--time-limit must be"):
        compare(GRAPH, time_limit=limit)
