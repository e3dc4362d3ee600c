import math

import moocore
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from edgebias import Graph, InputError
from edgebias.estimation import front
from edgebias.generators import generate
from edgebias.runtime import Mutation, compare, scaling
from edgebias.runtime._experiments.statistics import holm


def test_mean_runtimes_agree_with_the_markov_chains():
    means = scaling("G1,G2,G1m", 16, mutations="uniform", runs=6000).means
    assert (abs(means["mean"] - [108.75, 108.75, 359.92]) < 3.5 * means["std_error"]).all()
    assert (means["std_error"] < 0.015 * means["mean"]).all()


def test_an_unfinished_run_is_never_averaged_in(tmp_path):
    result = scaling(
        "G2,lollipop", [8, 16, 48], mutations="biased", runs=40, iterations=8000, out=tmp_path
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
    result = scaling("G1,G2", 128, runs=8, iterations=300_000)
    means = result.means.set_index(["graph", "mutation"])
    assert means["mean"]["G1", "biased"] < means["mean"]["G1", "uniform"] / 4
    assert list(means["finished"]["G2"]) == [8, 0, 8]


def test_compare(tmp_path):
    graph = generate("CEG-INTINT", 25)
    mutations = {"=plain": "uniform", "$x^$": Mutation(temper=0.5), "_same": "uniform"}
    result = compare({"a|b": graph}, mutations=mutations, iterations=20_000, runs=8, out=tmp_path)
    runs = result.runs.set_index("mutation")
    assert np.array_equal(runs.loc["=plain"], runs.loc["_same"])

    sweep = front(graph).vectors
    fronts = [outcome["vectors"] for outcome in result._outcomes.values()]
    points, best = (
        (v - sweep.min(0)) / np.ptp(sweep, axis=0) for v in (fronts[0], np.vstack([sweep, *fronts]))
    )
    best = moocore.filter_dominated(best)
    shortfall = points[None] - best[:, None]
    row = result.runs.iloc[0]
    assert row["hypervolume"] == pytest.approx(moocore.hypervolume(points, ref=[1.1, 1.1]))
    assert row["epsilon"] == pytest.approx(shortfall.max(axis=2).min(axis=1).max())
    assert row["igd_plus"] == pytest.approx(
        np.linalg.norm(shortfall.clip(0), axis=2).min(axis=1).mean()
    )

    tests = result.tests.query("indicator == 'hypervolume_gap'")
    p = stats.wilcoxon(
        *(runs.loc[name, "hypervolume_gap"].to_numpy() for name in ("=plain", "$x^$"))
    ).pvalue
    assert list(tests["p_holm"]) == pytest.approx([3 * p, 1, 3 * p])
    assert list(tests["better"].fillna("")) == ["$x^$", "", "$x^$"]
    assert "'=plain" in (tmp_path / "summary.csv").read_text()
    assert (tmp_path / "attainment.png").exists()


def test_holm():
    assert holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_compare_with_any_number_of_objectives_and_one_run(tmp_path):
    classes, edge = "CEG-RND,CEG-RNDRNDRND,CEG-RNDRNDRNDRNDRND", Graph(2, [(0, 1)], [(1, 1)])
    result = compare(edge, classes=classes, nodes=5, iterations=20_000, runs=1, out=tmp_path)
    assert (result.runs["hypervolume_gap"] <= 1e-9).all()
    assert len(result.means) == 16


@pytest.mark.parametrize("name", ["CEG-RNDRND", "CEG-EUCRND"])
def test_tuned_leaves_at_most_a_third_of_the_papers_gap(name):
    result = compare(
        classes=name,
        nodes=100,
        instances=2,
        mutations="biased,tuned",
        iterations=5e6,
        runs=1,
        seed=77,
    )
    paper, tuned = result.means["hypervolume_gap"]
    assert tuned <= paper / 3


def test_bad_experiments():
    with pytest.raises(InputError, match="multiple of 4"):
        scaling("G1", [8, 10])
    with pytest.raises(InputError, match="runs must be at least 1"):
        scaling("G1", 8, runs=0)
    with pytest.raises(InputError, match="need biased or mixed"):
        compare(classes="CEG-RNDRND", nodes=5, mutations="uniform", model="ceg-rndrnd")
