"""Algorithms other than GSEMO, users' own code, and degree limits in `compare`."""

import shutil
import sys
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from twins import ROOT

from edgebias import Graph, InputError, front
from edgebias.generators import generate
from edgebias.runtime import Mutation, compare, indicators, random_tree
from edgebias.runtime._solve import best_known
from edgebias.runtime.pymoo import EdgeExchange, EdgeSetCrossover, UniformTrees

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot reach p")
GRAPH = generate("CEG-INTINT", 8)
QUICK = {"iterations": 250, "runs": 2, "jobs": 1, "figures": False}


def sampling(graph, iterations, rng):
    return [random_tree(graph, rng) for _ in range(iterations // 10)]


def restart(graph, tree, rng):
    return random_tree(graph, rng)


def operators(mutation="biased"):
    mutation = EdgeExchange(mutation)
    return {"sampling": UniformTrees(), "crossover": EdgeSetCrossover(), "mutation": mutation}


def everyone():
    directions = np.linspace([0, 1], [1, 0], 8)
    return {
        "mutations": ["biased", Mutation(operator=restart)],
        "algorithms": {
            "gsemo": "gsemo",
            "sms": "smsemoa",
            "small": NSGA2(12, **operators()),
            "moead": MOEAD(directions, n_neighbors=3, **operators()),
            "sampling": sampling,
        },
    }


def test_all_kinds_of_contestant_share_the_tables_the_workers_and_the_folder(tmp_path):
    options = QUICK | {"iterations": 60}
    compare(GRAPH, **everyone(), **options | {"runs": 1, "jobs": 2}, out=tmp_path)
    saved = {path: path.stat().st_mtime_ns for path in tmp_path.glob("checkpoint/*")}
    resumed = compare(GRAPH, **everyone(), **options | {"figures": True}, out=tmp_path)
    assert all(path.stat().st_mtime_ns == stamp for path, stamp in saved.items())
    pd.testing.assert_frame_equal(resumed.runs, compare(GRAPH, **everyone(), **options).runs)

    runs = resumed.runs.query("run == 0").set_index("mutation")
    names = "gsemo+biased gsemo+restart sms+biased sms+restart small moead sampling"
    assert list(runs.index) == names.split()
    assert set(runs["iterations"]) == {60}
    assert list(runs.index[runs["exchanges"].isna()]) == ["sampling"]
    assert len(resumed.tests) == 3 * 21
    assert list(resumed.history.query("mutation == 'sampling'")["iteration"]) == [60, 60]
    assert (tmp_path / "convergence.png").exists()


def test_each_named_algorithm_runs_with_each_mutation(cli, tmp_path):
    flags = "--class CEG-RNDRND --nodes 12 --runs 1 --iterations 500 --no-figures --jobs 1 --out o"
    cli("compare", *flags.split(), "--algorithm", "gsemo,NSGA2", "--mutation", "uniform,guided")
    runs = pd.read_csv(tmp_path / "o/runs.csv").set_index("mutation")
    assert list(runs["algorithm"]) == ["gsemo", "gsemo", "nsga2", "nsga2"]
    gaps = runs["hypervolume_gap"]
    assert gaps["nsga2+guided"] < gaps["nsga2+uniform"] / 2
    assert runs["exchanges"]["nsga2+uniform"] == pytest.approx(2 * 500, rel=0.1)


def test_a_run_of_pymoo_is_scored_by_all_that_it_evaluated_within_its_iterations():
    seen = []

    class Watching(EdgeExchange):
        def _do(self, *arguments, **options):
            seen.append(super()._do(*arguments, **options))
            return seen[-1]

    start = np.array([random_tree(GRAPH, seed) for seed in range(4)])
    parts = operators() | {"sampling": start, "mutation": Watching("tuned")}
    algorithm = NSGA2(4, **parts, eliminate_duplicates=False)
    options = QUICK | {"iterations": 101, "runs": 1, "reference": "exact"}
    (row,) = compare(GRAPH, algorithms=[algorithm], **options).runs.to_dict("records")
    trees = np.vstack([start, *seen])[: 4 + 101]
    expected = indicators(GRAPH.weights[trees].sum(axis=1), front(GRAPH, "exact"))
    assert {name: row[name] for name in expected} == pytest.approx(expected)
    assert row["population"] > 4


def test_a_function_that_returns_the_exact_front_has_no_gap_with_a_maximised_weight():
    graph = Graph(GRAPH.nodes, GRAPH.ends, GRAPH.weights, maximized=["w2"])
    exact = {"exact": lambda graph, iterations, rng: front(graph, "exact").trees}
    runs = compare(graph, algorithms=exact, reference="exact", **QUICK).runs
    assert list(runs["mutation"]) == ["exact", "exact"]
    assert (runs["share_found"] == 1).all() and (runs["hypervolume_gap"] == 0).all()


@pytest.mark.parametrize(
    "changed",
    [
        NSGA2(13, **operators()),
        NSGA2(12, **operators("mixed")),
        NSGA2(12, **operators() | {"crossover": EdgeSetCrossover(0.5)}),
        sampling,
    ],
)
def test_a_changed_algorithm_is_a_different_run(tmp_path, changed):
    options = QUICK | {"iterations": 10, "runs": 1, "out": tmp_path}
    compare(GRAPH, algorithms={"mine": NSGA2(12, **operators())}, **options)
    with pytest.raises(InputError, match="different run"):
        compare(GRAPH, algorithms={"mine": changed}, **options)


@pytest.mark.parametrize(
    "trees",
    [
        None,
        [],
        [[0, 1, 2]],
        [[0, 1, 2, 3, 4, 5, 7]],
        [[0] * 7],
        [[0, 1, 2, 3, 4, 5, 28]],
        [[0.5] * 7],
    ],
)
def test_what_a_function_returns_is_checked(trees):
    with pytest.raises(InputError, match="In a run of 'mine' on 'graph'"):
        compare(GRAPH, algorithms={"mine": lambda graph, iterations, rng: trees}, **QUICK)


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        ("nsga3", "Choose from gsemo, nsga2, smsemoa"),
        ({"x": NSGA2}, "an algorithm that has not run yet"),
        ({"x": NSGA2(10)}, "'x'.*no spanning tree.*UniformTrees"),
        ({"x": Mutation()}, "Give it in mutations"),
        ({"x": lambda graph: []}, r"f\(graph, iterations, rng\)"),
        ({"x": 3}, "or a function"),
        ({"gsemo": "gsemo", "biased": sampling}, "Two contestants are called 'biased'"),
    ],
)
def test_bad_algorithms(algorithms, message):
    with pytest.raises(InputError, match=message):
        compare(GRAPH, algorithms=algorithms, **QUICK)


def test_without_pymoo_the_error_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pymoo", None)
    with pytest.raises(InputError, match=r"pip install .*\[pymoo\]"):
        compare(GRAPH, algorithms="nsga2", **QUICK, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def points_within(graph, limits):
    """The front under the limits, by brute force."""
    points = []
    for tree in map(list, combinations(range(graph.edges), graph.nodes - 1)):
        degrees = np.bincount(graph.ends[tree].ravel(), minlength=graph.nodes)
        if (degrees <= limits).all() and nx.is_tree(graph.to_networkx(tree)):
            points.append(graph.weights[tree].sum(axis=0))
    return best_known([np.array(points)])


@pytest.mark.parametrize(("max_degree", "limits"), [(2, 2), ("ports", [1, 1, 2, 3, 2, 2])])
def test_all_contestants_and_the_reference_keep_a_degree_limit(max_degree, limits):
    plain = generate("CEG-INTINT", 6, seed=1)
    columns = {"ports": np.broadcast_to(limits, 6)}
    graph = Graph(6, plain.ends, plain.weights, node_attributes=columns)
    exact = points_within(graph, limits)
    assert not np.array_equal(exact, front(graph, "exact").vectors)
    algorithms = {
        "gsemo": "gsemo",
        "crossing": NSGA2(10, **operators(), eliminate_duplicates=False),
    }
    options = QUICK | {"mutations": "uniform", "algorithms": algorithms, "max_degree": max_degree}
    for reference in ("sweep", "exact"):
        result = compare(graph, reference=reference, **options)
        (found,) = (saved["sweep"] for saved in result._references.values())
        everything = [found, *(outcome["vectors"] for outcome in result._outcomes.values())]
        assert np.array_equal(best_known([exact, *everything]), exact)
    assert np.array_equal(found, exact)
    assert "degree limit" in result.summary()


def test_a_limit_binds_a_function_and_tells_runs_apart(tmp_path):
    star = {"star": lambda graph, iterations, rng: [np.arange(7)]}
    compare(GRAPH, algorithms=star, **QUICK, out=tmp_path)
    with pytest.raises(InputError, match="different run"):
        compare(GRAPH, algorithms=star, max_degree=3, **QUICK, out=tmp_path)
    with pytest.raises(InputError, match="'star'.*7 edges at"):
        compare(GRAPH, algorithms=star, max_degree=3, **QUICK)
    with pytest.raises(InputError, match="On 'graph'.*--max-degree 1"):
        compare(GRAPH, max_degree=1, **QUICK, out=tmp_path / "never")
    assert not (tmp_path / "never").exists()


def test_mended_and_rejected_children_are_counted_and_reach_the_paper(tmp_path):
    def star(graph, tree, rng):
        return np.arange(7)

    mutations = {"kept": Mutation(operator=star), "lost": Mutation(operator=star, repair=False)}
    options = QUICK | {"iterations": 100, "runs": 1, "max_degree": 3, "out": tmp_path}
    result = compare(GRAPH, mutations=mutations, algorithms="gsemo,nsga2", **options)
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert list(runs["mended"]) == [100, 0, 100, 0] and list(runs["rejected"]) == [0, 100, 0, 100]
    for text in (result.summary(), *(path.read_text() for path in tmp_path.glob("summary.[mt]*"))):
        assert (
            "gsemo+kept had 100% of its children mended and 0% rejected; gsemo+lost had 0% and 100%"
        ) in text.replace("\\", "")


def test_a_stored_run_with_a_time_limit_and_pymoo_opens_whole_and_goes_on(tmp_path):
    stored = ROOT / "tests/stored/compare_timed"
    folder = shutil.copytree(stored, tmp_path / "run")
    options = {"classes": "CEG-INTINT", "nodes": 6, "mutations": "biased", "max_degree": 3}
    options |= {"algorithms": "gsemo,nsga2", "time_limit": 0.05, "figures": False, "jobs": 1}
    compare(**options, runs=1, out=folder)
    for name in ("runs.csv", "history.csv", "seconds.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(folder / name), pd.read_csv(stored / name))
    assert len(compare(**options, runs=2, out=folder).runs) == 4


def test_children_beyond_the_budget_add_no_exchanges():
    graph = generate("CEG-RNDRND", 8)
    result = compare(graph, mutations="uniform", algorithms="nsga2", iterations=20, runs=2, jobs=1)
    assert list(result.runs["exchanges"]) == pytest.approx([2 * 20, 2 * 20], rel=0.25)
