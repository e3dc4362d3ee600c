import math
import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from twins import ROOT

from edgebias import Graph, InputError
from edgebias.runtime import Mutation, random_tree, scaling
from edgebias.runtime._experiments.scaling_exponents import fitted_exponents

# Each tree lacks one edge. Its front has two ends, a corner between them, and a point in a dent.
RING = Graph(
    5, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)], [(1, 11), (4, 8), (9, 7), (11, 1), (1, 1)]
)


def test_mean_runtimes_agree_with_the_markov_chains():
    means = scaling("G1,G2,G1m", 16, mutations="uniform", runs=6000, jobs=1).means
    assert (abs(means["mean"] - [108.75, 108.75, 359.92]) < 3.5 * means["std_error"]).all()
    assert (means["std_error"] < 0.015 * means["mean"]).all()


def test_an_unfinished_run_is_never_averaged_in(tmp_path):
    result = scaling(
        "G2,lollipop",
        [8, 16, 48],
        mutations="biased",
        runs=40,
        iterations=8000,
        jobs=1,
        out=tmp_path,
    )
    means = result.means.query("graph == 'G2'")
    assert list(means["finished"][:2]) == [40, 40]
    assert 0 < means["finished"].iloc[2] < 40
    assert list(means["mean"].isna()) == [False, False, True]
    assert means["exponent"].iloc[0] == pytest.approx(
        math.log2(means["mean"].iloc[1] / means["mean"].iloc[0])
    )
    runs = pd.read_csv(tmp_path / "runs.csv", dtype={"finished": str})
    assert set(runs["finished"]) == {"true", "false"}
    assert set(runs.query("finished == 'false'")["iterations"]) == {8000}


def test_bias_helps_on_g1_and_mixing_escapes_g2():
    result = scaling("G1,G2", 128, runs=8, iterations=300_000, jobs=1)
    means = result.means.set_index(["graph", "mutation"])
    assert means["mean"]["G1", "biased"] < means["mean"]["G1", "uniform"] / 4
    assert list(means["finished"]["G2"]) == [8, 0, 8]
    assert means["ci_high"]["G1", "biased"] > means["ci_low"]["G1", "mixed"]
    assert means["ci_high"]["G2", "uniform"] < means["ci_low"]["G2", "mixed"]
    assert "by more than the 95% margins, is uniform on G2." in result.summary()
    assert "but within the 95% margins, is biased on G1." in result.summary()


@pytest.mark.parametrize("runs", [1, 5])
def test_an_exponent_comes_with_its_margin_or_not_at_all(tmp_path, runs):
    result = scaling("G1", [8, 16], mutations="biased", runs=runs, out=tmp_path, figures=False)
    exponent, margin = result.means[["exponent_over_log", "exponent_margin"]].iloc[0]
    label = result.plot(Figure().add_subplot()).get_legend().get_texts()[0].get_text()
    markdown = (tmp_path / "summary.md").read_text(encoding="utf-8")
    if runs == 1:
        assert math.isnan(exponent) and "k =" not in label and "| - | - | - |" in markdown
    else:
        assert f"k = {exponent:.2f} ± {margin:#.2g}" in label
        assert f"| {exponent:.2f} | {margin:#.2g} |" in markdown


def test_the_summary_is_also_latex_and_markdown(tmp_path):
    result = scaling("G1", [8, 16], mutations={"a_b": "biased"}, runs=3, jobs=1)
    result.save(tmp_path, figures=False)
    mean = f"{result.means['mean'].iloc[0]:#.3g}".removesuffix(".")
    assert rf"8 & a\_b & 3 & 3 & {mean} &" in (tmp_path / "summary.tex").read_text()
    markdown = (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert rf"| G1 | 8 | a\_b | 3 | 3 | {mean} |" in markdown


def test_guided_and_subgraph_reach_the_papers_optima_and_fronts():
    means = scaling("G1,G2,G1m,G2m", 16, mutations="guided,subgraph", runs=3, jobs=1).means
    assert (means["finished"] == 3).all() and means["bound"].isna().all()


def test_bad_arguments():
    with pytest.raises(InputError, match="multiple of 4"):
        scaling("G1", [8, 10])
    with pytest.raises(InputError, match="runs must be at least 1"):
        scaling("G1", 8, runs=0)
    with pytest.raises(InputError, match="Choose from supported, exact"):
        scaling("G1", 8, until="sweep")
    with pytest.raises(InputError, match="has 3. Use --until exact"):
        scaling(classes="CEG-RNDRNDRND", nodes=5)
    with pytest.raises(InputError, match="up to 5 weights"):
        scaling(classes="CEG-" + "RND" * 6, nodes=5, until="exact")


def test_random_sampling_takes_as_long_as_a_coupon_collector():
    """Of five equally likely trees, the start is one, and k are needed: 5·H(k) - 1 iterations."""
    sampling = Mutation(operator=lambda graph, tree, rng: random_tree(graph, rng))
    for until, needed in ((None, 3), ("exact", 4)):
        options = {"until": until, "mutations": {"any": sampling}, "runs": 200, "jobs": 1}
        row = scaling(classes=lambda n, rng: RING, nodes=5, **options).means.iloc[0]
        expected = 5 * sum(1 / k for k in range(1, needed + 1)) - 1
        assert abs(row["mean"] - expected) < 3 * row["std_error"] < 1.3
        assert row["until"] == (until or "supported")


def test_each_run_has_a_new_graph_that_all_mutations_share():
    seen = {"a": [], "b": []}

    def noting(name):
        def operator(graph, tree, rng):
            seen[name].append(graph.weights.tobytes())
            return tree

        return Mutation(operator=operator)

    mutations = {name: noting(name) for name in seen}
    scaling("CEG-RNDRND", 6, mutations=mutations, runs=4, iterations=1, jobs=1)
    assert set(seen["a"]) == set(seen["b"]) and len(set(seen["a"])) == 4


def test_classes_of_one_to_three_weights_and_the_bound_for_any_graph():
    classes = "CEG-INT:3,DEG-EUCRND,CEG-RNDRNDRND"
    result = scaling("lollipop", 4, classes=classes, until="exact", runs=3, jobs=1)
    assert result.runs["finished"].all()
    bounded = result.means.dropna(subset="bound")
    assert set(bounded["graph"]) == {"lollipop", "CEG-INT:3"}
    assert set(bounded["mutation"]) == {"mixed"}


def test_the_corners_of_a_special_graph_are_its_two_ends():
    options = {"mutations": "uniform", "runs": 200, "jobs": 1}
    whole, corners = (scaling("G1m", 8, until=u, **options).runs for u in (None, "supported"))
    saved = whole["iterations"] - corners["iterations"]
    assert saved.min() == 0 < saved.max()


def test_a_changed_operator_does_not_go_on(tmp_path):
    draws = [1]

    def sampling(graph, tree, rng):
        return [random_tree(graph, rng) for _ in range(draws[0])][-1]

    options = {"mutations": Mutation(operator=sampling), "out": tmp_path, "figures": False}
    first = scaling("CEG-INTINT", 5, runs=2, iterations=200, **options).runs
    assert scaling("CEG-INTINT", 5, runs=3, iterations=200, **options).runs[:2].equals(first)
    draws[0] = 2
    with pytest.raises(InputError, match="'sampling' gave other results"):
        scaling("CEG-INTINT", 5, runs=3, iterations=200, **options)


def test_a_stored_run_on_classes_goes_on(tmp_path):
    stored = ROOT / "tests/stored/scaling_classes1"
    options = {"classes": "CEG-INT,CEG-INTINT", "mutations": "mixed", "runs": 3, "figures": False}
    folder = shutil.copytree(stored, tmp_path / "run")
    runs = scaling("G1m", 8, out=folder, **options).runs
    assert runs.equals(scaling("G1m", 8, **options).runs)
    assert list(runs.query("run < 2")["iterations"]) == list(
        pd.read_csv(stored / "runs.csv")["iterations"]
    )
    with pytest.raises(InputError, match="different run"):
        scaling("G1m", 8, out=folder, until="exact", **options)


@pytest.mark.parametrize("runs", [5, 10])
def test_the_margin_of_an_exponent_covers_95_percent(runs):
    """The runtimes are those of a coupon collector, scaled so that their mean is n²."""
    nodes, rng = np.array([8, 16, 32]), np.random.default_rng(0)
    waits = rng.exponential(1 / np.arange(1, 9), (3000, 3, runs, 8)).sum(axis=3)
    fits = pd.DataFrame(fitted_exponents(nodes, one * nodes[:, None] ** 2) for one in waits)
    assert 0.945 < (abs(fits["exponent"] - 2) <= fits["exponent_margin"]).mean() < 0.985
