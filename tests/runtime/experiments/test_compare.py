import re
from unittest.mock import patch

import moocore
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

from edgebias import Graph, InputError, InputWarning
from edgebias.estimation import front
from edgebias.generators import generate
from edgebias.runtime import Mutation, compare
from edgebias.runtime._experiments import compare_tables, trials
from edgebias.runtime._experiments.compare_figures import behind

small = pytest.mark.filterwarnings("ignore:.*cannot reach p")


def reweighted(graph, factors, **more):
    return Graph(graph.nodes, graph.ends, graph.weights * factors, **more)


def test_indicators_and_tests_on_one_graph(tmp_path):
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
    assert (tmp_path / "attainment.png").exists() and (tmp_path / "convergence.pdf").exists()
    assert "holds for that graph alone" in result.summary()
    assert "$x^$ beats every other" in result.summary()
    rows = (tmp_path / "summary.md").read_text(encoding="utf-8").splitlines()[-3:]
    best = result.means["hypervolume_gap"][1]
    assert f"| **{best:#.3g}**<sup>a,c</sup> |" in rows[1]
    assert "**" not in rows[0] + rows[2] and "<sup>" not in rows[0] + rows[2]


@small
def test_compare_with_any_number_of_objectives_and_one_run(tmp_path):
    classes, edge = "CEG-RND,CEG-RNDRNDRND,CEG-RNDRNDRNDRNDRND", Graph(2, [(0, 1)], [(1, 1)])
    options = {"iterations": 20_000, "runs": 1, "jobs": 1}
    result = compare(edge, classes=classes, nodes=5, **options, out=tmp_path)
    assert (result.runs["hypervolume_gap"] <= 1e-9).all()
    assert len(result.means) == 16


@small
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
        jobs=1,
    )
    paper, tuned = result.means["hypervolume_gap"]
    assert tuned <= paper / 3


@small
@pytest.mark.parametrize("name", ["CEG-RNDRND", "CEG-INTINT", "CEG-RND", "CEG-RNDINTRND"])
def test_the_exact_reference_gives_true_gaps_and_is_computed_once(name):
    graph = generate(name, 7, seed=3)
    exact = front(graph, "exact" if graph.objectives > 1 else "grid").vectors
    options = {"mutations": "uniform,mixed", "runs": 2, "reference": "exact", "jobs": 1}
    with patch.object(trials, "reference_front", wraps=trials.reference_front) as computed:
        early = compare(graph, iterations=150, **options)
    assert computed.call_count == 1
    for outcome, row in zip(early._outcomes.values(), early.runs.itertuples()):
        found = np.isclose(exact[:, None], outcome["vectors"]).all(axis=2).any(axis=1)
        assert row.share_found == found.mean()
        assert (row.hypervolume_gap > 1e-12) == (row.share_found < 1)
    late = compare(graph, iterations=300_000, **options).means
    assert list(late["share_found"]) == [1, 1]
    assert late[["hypervolume_gap", "igd_plus", "epsilon"]].abs().max().max() < 1e-12


def test_seconds_stand_beside_iterations_in_a_table_of_their_own(tmp_path):
    options = {"mutations": "uniform", "iterations": 50_000, "runs": 1, "figures": False}
    result = compare(generate("CEG-RNDRND", 12), out=tmp_path, **options)
    table = pd.read_csv(tmp_path / "seconds.csv")
    assert list(table["iteration"]) == list(result.history["iteration"])
    assert table["seconds"].is_monotonic_increasing and table["seconds"].iloc[-1] > 0
    assert "seconds" not in (tmp_path / "summary.md").read_text(encoding="utf-8")
    line = result.plot(Figure().add_subplot(), against="seconds").lines[0]
    assert line.get_xdata() == pytest.approx(table["seconds"], abs=1e-6)


def test_unlike_units_get_one_note_and_the_same_search():
    graphs = [generate("CEG-RNDRND", 20, seed=seed) for seed in range(2)]
    scaled = [reweighted(graph, [1e6 * 9**i, 1]) for i, graph in enumerate(graphs)]
    options = {"mutations": "tuned", "iterations": 5000, "runs": 3, "reference": "exact"}
    with pytest.warns(InputWarning, match="--scale none") as notes:
        rescaled = compare(scaled, jobs=2, **options)
    assert [note.filename for note in notes] == [__file__]
    plain = compare(graphs, jobs=1, **options)
    unscaled = compare(scaled, scale="none", jobs=1, **options)
    gaps = [result.overall["hypervolume_gap"][0] for result in (plain, rescaled, unscaled)]
    assert gaps[1] < 1.3 * gaps[0] and gaps[2] > 2 * gaps[0]


def test_a_maximised_weight_is_the_negated_one_minimised():
    graph = generate("CEG-INTINT", 10)
    options = {"mutations": "tuned", "iterations": 2000, "runs": 2, "reference": "exact"}
    result = compare(reweighted(graph, [1, -1], maximized=["w2"]), **options)
    pd.testing.assert_frame_equal(result.runs, compare(graph, **options).runs)


@small
def test_eight_mutations_are_told_apart_and_their_spread_is_shown():
    def drawn(count):
        mutations = {f"m{i}": Mutation(temper=i / 4) for i in range(count)}
        result = compare(generate("CEG-RNDRND", 8), mutations=mutations, iterations=3000, runs=3)
        ax = result.plot(Figure().add_subplot())
        return ax, [text.get_text() for text in ax.get_legend().get_texts()]

    ax, labels = drawn(8)
    medians = [line for line in ax.lines if line.get_label().startswith("m")]
    assert len({line.get_color() for line in medians}) == 8
    assert len({line.get_marker() for line in medians}) == 8
    assert len(ax.collections) == 8 and "bars: middle half" in labels
    for bars in ax.collections:
        assert any(low < high for (_, low), (_, high) in bars.get_segments())
    assert any("bands" in label for label in drawn(2)[1])


def test_the_distance_behind_a_point_is_the_least_shift_that_reaches_it():
    rng = np.random.default_rng(0)
    points = moocore.filter_dominated(rng.random((200, 2)) ** 0.2)
    targets = rng.random((300, 2))
    assert behind(points, targets) == pytest.approx((points - targets[:, None]).max(2).min(1))


@small
def test_guided_subgraph_and_a_function_of_the_graph():
    light = Mutation(probabilities=lambda graph: 1 / graph.weights.sum(axis=1) ** 4)
    mutations = {"uniform": "uniform", "light": light, "guided": "guided", "subgraph": "subgraph"}
    result = compare(
        classes="CEG-RNDRND", nodes=[20, 25], mutations=mutations, iterations=2000, runs=2
    )
    gaps = result.means.pivot(index="nodes", columns="mutation", values="hypervolume_gap")
    assert (gaps.idxmax(axis=1) == "uniform").all()


def test_bad_arguments():
    with pytest.raises(InputError, match="biased or mixed"):
        compare(classes="CEG-RNDRND", nodes=5, mutations="uniform", model="ceg-rndrnd")
    with pytest.raises(InputError, match="6 weights. Use --reference sweep"):
        compare(classes="CEG-" + "RND" * 6, nodes=5, reference="exact")


def test_the_summary_names_each_winner_and_whom_it_does_not_beat():
    mutations = {"plain": "uniform", "strong": "tuned", "twin": "tuned"}
    design = {"classes": "CEG-RNDRND", "nodes": [12, 14], "instances": 7, "runs": 1}
    summary = compare(**design, mutations=mutations, iterations=1000, jobs=1).summary()
    places = "On CEG-RNDRND (n = 12) and CEG-RNDRND (n = 14)"
    assert f"{places}, strong beats plain, but not twin." in summary


def test_the_error_of_a_monte_carlo_hypervolume_is_stated(tmp_path):
    graph = generate("CEG-" + "RND" * 5, 6)
    options = {"mutations": "uniform", "iterations": 100, "runs": 4, "jobs": 1, "figures": False}
    result = compare(graph, **options, out=tmp_path)
    stated = re.search(
        r"Monte Carlo.*off by about ([\d.]+)", (tmp_path / "summary.tex").read_text()
    )
    sweep = front(graph).vectors
    reference, *runs = (
        moocore.hypervolume((points - sweep.min(0)) / np.ptp(sweep, axis=0), ref=[1.1] * 5)
        for points in (sweep, *(outcome["vectors"] for outcome in result._outcomes.values()))
    )
    errors = np.abs(result.runs["hypervolume_gap"] - (reference - np.array(runs)))
    assert errors.max() < float(stated[1]) < 0.03
    assert "Monte Carlo" not in compare(generate("CEG-" + "RND" * 4, 6), **options).summary()


@small
def test_a_note_names_the_contestant_with_the_model_and_a_notebook_shows_the_table():
    mutations = {"biased": "biased", "<b>fitted": Mutation(model="ceg-rndrnd")}
    options = {"iterations": 10, "runs": 1, "max_degree": 3, "jobs": 1}
    result = compare(generate("CEG-RNDRND", 6), mutations=mutations, **options)
    assert "The model of <b>fitted was fitted with no degree limit" in result.summary()
    assert "model of biased" not in result.summary()
    page = result._repr_html_()
    assert "<td>&lt;b&gt;fitted</td>" in page and "<th>HV gap</th>" in page and "<b>" not in page


def test_runs_of_letters_become_ranges():
    assert compare_tables._letters([0, 1, 2, 4, 5, 25, 26, 27]) == "a–c,e,f,z–ab"
