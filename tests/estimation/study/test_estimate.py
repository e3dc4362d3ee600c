import json
import shutil

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import DATA, plain_sweep, random_graph

from edgebias import Graph, InputError, write_graph
from edgebias.estimation import estimate, fit, front, load_model, rank_edges, reproduce
from edgebias.generators import PAPER_CLASSES, generate

EVERYTHING = {"ranking": "order,count,level", "statistic": "share,membership"}


def test_estimates_follow_their_definition():
    graphs = [random_graph(seed, "integers", nodes=9) for seed in range(45)]
    rows = []
    for i, graph in enumerate(graphs):
        trees = plain_sweep(graph, 20).values()
        share = np.mean([np.isin(range(graph.edges), tree) for tree in trees], axis=0)
        for ranking in ("count", "level"):
            columns = {"graph": i, "ranking": ranking, "rank": rank_edges(graph, ranking)}
            rows.append(pd.DataFrame(columns | {"share": share, "membership": 1.0 * (share > 0)}))
    keys = ["ranking", "statistic", "rank"]
    values = pd.concat(rows).melt(["graph", "ranking", "rank"], var_name="statistic")
    expected = (
        values.groupby([*keys, "graph"]).mean().groupby(keys)["value"].agg(["mean", "sem", "count"])
    )

    table = estimate(graphs, steps=20, **EVERYTHING).estimates.set_index(keys).sort_index()
    found = table.loc[["count", "level"], ["probability", "std_error", "instances"]]
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected, atol=1e-9)
    order = table.loc["order", "share"]
    assert (order["probability"] * order["instances"]).sum() == pytest.approx(45 * 8)


def test_beta_and_its_figures_follow_their_definition():
    study = estimate(classes="CEG-RNDRND", nodes=60, instances=30)
    ranks, p = study.estimates[["rank", "probability"]].to_numpy().T
    shape = (59 / 60) ** ranks
    assert study.model().beta_ == pytest.approx(shape @ p / (shape @ shape), rel=1e-9)
    for row in study.fits.itertuples():
        error = np.mean((study.model(row.model).predict(ranks) - p) ** 2)
        assert (row.rmse, row.r2) == pytest.approx((error**0.5, 1 - error / p.var()), rel=1e-4)
        assert row.holdout_rmse > row.rmse


def test_held_out_error_and_interval_against_separate_studies():
    graphs = [generate("CEG-RNDRND", 12, seed=i) for i in range(20)]

    def study(chosen):
        return estimate([graphs[i] for i in chosen], ranking="level")

    row, errors = study(range(20)).fits.iloc[0], []
    for fold in range(5):
        model, held = (
            study(i for i in range(20) if i % 5 != fold).model(),
            study(range(fold, 20, 5)).estimates,
        )
        errors.append(np.mean((model.predict(held["rank"]) - held["probability"]) ** 2))
    assert row["holdout_rmse"] == pytest.approx(np.mean(errors) ** 0.5, rel=1e-6)
    betas = [study(set(range(20)) - {i}).model().beta_ for i in range(20)]
    assert row["beta_high"] - row["beta"] == pytest.approx(
        2.093 * (19 * np.var(betas)) ** 0.5, rel=1e-3
    )


def test_the_interval_covers_beta_about_as_often_as_it_claims():
    options = {"classes": "CEG-RNDRND", "nodes": 8, "steps": 50, "jobs": 1}
    truth = estimate(instances=5000, seed=1000, **options).model().beta_
    rows = pd.DataFrame(estimate(instances=40, seed=i, **options).fits.iloc[0] for i in range(60))
    assert ((rows["beta_low"] < truth) & (truth < rows["beta_high"])).mean() >= 0.85


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    return folder, reproduce(folder, seed=20, figures=False)


def test_fits_agree_with_the_reference(paper):
    reference = pd.read_csv(DATA / "reference/fits.csv")
    table = reference.merge(paper[1].fits.query("model == 'paper'"), on=list(reference)[:4])
    assert len(table) == len(reference)
    tolerance = np.where(
        (table["ranking"] == "order") & (table["statistic"] == "share"), 0.01, 0.025
    )
    for name in ("beta", "r2"):
        assert (abs(table[f"{name}_x"] - table[f"{name}_y"]) <= tolerance).all()
    np.testing.assert_allclose(table["mean_trees_x"], table["mean_trees_y"], rtol=0.03)


def test_shipped_models_are_what_the_documented_command_gives(paper):
    for name in PAPER_CLASSES:
        expected = paper[1].model("stretched", graph_class=name, nodes=100).parameters_
        # Room for other random streams.
        assert load_model(name.lower()).parameters_ == pytest.approx(expected, rel=0.02)


def test_the_report_is_computed_from_the_run(paper):
    folder, study = paper
    report = (folder / "report.md").read_text(encoding="utf-8")
    r2 = study.fits.query("model == 'paper' and ranking == 'order' and nodes >= 100").groupby(
        "statistic"
    )["r2"]
    assert f"**agrees**: {r2.min()['share']:.3f} to {r2.max()['share']:.3f}" in report
    assert f"**disagrees**: {r2.min()['membership']:.3f} to {r2.max()['membership']:.3f}" in report
    assert len(study.figure(nodes=[100, 250]).axes) == 8


def test_the_report_scores_the_ranks_that_figure_3_draws(paper):
    folder, study = paper
    model = study.model("paper", graph_class="CEG-RNDRND", nodes=250)
    (ax,) = study.figure(graph_class="CEG-RNDRND", nodes=250).axes
    ranks, values = ax.lines[0].get_data()
    rmse = np.sqrt(np.mean((model.predict(ranks) - values) ** 2))
    everywhere = f"31,125 | {model.r2_:.4f} | {model.rmse_:.4f}"
    drawn = f"{len(ranks):,} | {model.score(ranks, values):.4f} | {rmse:.4f}"
    assert f"| 250 | {everywhere} | {drawn} |" in (folder / "report.md").read_text(encoding="utf-8")
    assert f"over all ranks:\nR² = {model.r2_:.3f}" in ax.texts[0].get_text()


def test_each_ranking_and_statistic_is_drawn_and_named():
    def total(graph):
        return graph.weights.sum(axis=1)

    readings = {"ranking": ["order", total], "statistic": "share,membership"}
    study = estimate("DEG-RNDRND", nodes=10, instances=1, **readings)
    names = [f"{s}, ranked by {r}" for r in ("order", "total") for s in ("share", "membership")]
    axes = study.figure().axes
    assert [ax.get_title().splitlines()[1] for ax in axes] == names
    last = study.estimates.query("ranking == 'total' and statistic == 'membership'")
    drawn = axes[-1].lines[0].get_ydata()
    assert list(drawn) == list(last["probability"][: len(drawn)])
    assert "holdout_rmse" in study._repr_html_()


def test_a_class_may_stand_for_the_graphs_unless_a_file_has_its_name(tmp_path, monkeypatch):
    options = {"nodes": 6, "instances": 1}
    by_keyword = estimate(classes="CEG-RNDRND,DEG-RND", **options)
    assert estimate("ceg-rndrnd, DEG-RND", **options).estimates.equals(by_keyword.estimates)
    with pytest.raises(InputError, match=r"nodes=\[50, 100\] in Python"):
        estimate("CEG-RNDRND")
    monkeypatch.chdir(tmp_path)
    generate("CEG-RNDRND", 7, out="CEG-RNDRND/a.csv")
    assert set(estimate("CEG-RNDRND").estimates["nodes"]) == {7}
    with pytest.raises(InputError, match='classes="CEG-RNDRND", nodes=50 in Python'):
        estimate("CEG-RNDRND", **options)


def test_jobs_do_not_change_a_byte(tmp_path):
    for jobs in (1, 3):
        options = {"nodes": "20,40", "instances": 45, "jobs": jobs, "out": tmp_path / str(jobs)}
        estimate(classes="CEG-EUCRND,DEG-RNDRND", **options, **EVERYTHING, figures=False)
    for name in ("estimates.csv", "fits.csv"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "3" / name).read_bytes()


def test_fit_again(tmp_path):
    study = estimate(
        {"=a|b": generate("DEG-RND", 9)},
        classes="CEG-RNDRND",
        nodes=15,
        out=tmp_path / "a",
        figures=False,
    )
    before = (tmp_path / "a/fits.csv").read_bytes()
    (tmp_path / "a/fits.csv").unlink()
    shutil.rmtree(tmp_path / "a/models")
    pd.testing.assert_frame_equal(
        fit(tmp_path / "a", figures=False).estimates, study.estimates, check_dtype=False
    )
    assert (tmp_path / "a/fits.csv").read_bytes() == before
    assert (
        load_model(tmp_path / "a/models/a-b_n9_order_share_paper.json").metadata_["class"] == "=a|b"
    )

    (tmp_path / "b").mkdir()
    study.estimates.to_csv(tmp_path / "b/estimates.csv", sep=";", decimal=",", encoding="utf-16")
    alone = fit(tmp_path / "b", figures=False).fits
    assert list(alone["r2"]) == list(study.fits["r2"])
    assert alone["holdout_rmse"].isna().all()


def test_fit_locates_a_fault(tmp_path):
    header = "class,nodes,ranking,statistic,rank,probability,std_error,instances\n"
    (tmp_path / "estimates.csv").write_text(
        header + "a,5,order,share,1,1,,1\na,5,order,share,2,x,,1\n"
    )
    with pytest.raises(InputError, match="line 3: 'x' in column 'probability'"):
        fit(tmp_path)


def test_fit_takes_a_reading_in_any_letter_case(tmp_path):
    header = "class,nodes,ranking,statistic,rank,probability,instances\n"
    (tmp_path / "estimates.csv").write_text(
        header + "a,5,ORDER,share,1,1,1\na,5,order,Share,2,0.5,1\n"
    )
    assert len(fit(tmp_path, figures=False).fits) == 5


def test_a_graphs_name_does_not_change_its_estimates():
    graph = generate("CEG-INTINT", 12)
    first, second = (estimate({name: graph}).estimates["probability"] for name in "ab")
    assert list(first) == list(second)


def test_folders_and_functions(tmp_path):
    for i, name in enumerate(["a.csv", "b.graph", "c.tree"]):
        write_graph(generate("CEG-INTINT", 6 + i // 2, seed=i), tmp_path / "roads" / name)
    (tmp_path / "roads/notes.md").write_text("not a graph")

    def rings(nodes, rng):
        return nx.Graph(
            (u, v, {"a": rng.random(), "b": rng.random()}) for u, v in nx.cycle_graph(nodes).edges
        )

    study = estimate(
        [tmp_path / "roads", rings],
        nodes=5,
        instances=7,
        jobs=2,
        out=tmp_path / "out",
        figures=False,
    )
    counts = study.estimates.groupby(["class", "nodes"])["instances"].max().to_dict()
    assert counts == {("rings", 5): 7, ("roads", 6): 2, ("c", 7): 1}
    assert len(json.loads((tmp_path / "out/run.json").read_text())["files"]) == 3
    with pytest.raises(InputError, match="Choose one curve"):
        study.model()


@pytest.mark.parametrize("method", ["supported", "exact"])
def test_other_fronts(method):
    graph = generate("CEG-INTINT", 10)
    expected = front(graph, method).edges_frame().groupby("domination_number")["share"].mean()
    found = estimate(graph, front=method, ranking="count").estimates["probability"]
    assert list(found) == pytest.approx(list(expected))


def test_one_objective_is_set_against_the_formula():
    study = estimate(classes="CEG-RND", nodes=4, instances=3000, jobs=1)
    # The third edge of K4 is refused if it closes a triangle: 4 of the 20 triples.
    assert list(study.estimates["probability"]) == pytest.approx([1, 1, 0.8, 0.2, 0, 0], abs=0.03)
    error = study.estimates["probability"] - 0.75 ** study.estimates["rank"]
    assert study.fits.set_index("model").loc["formula", "rmse"] == pytest.approx(
        np.mean(error**2) ** 0.5
    )


@pytest.mark.parametrize(
    "graph",
    [
        Graph(2, [(0, 1)], [(0, -1)]),
        Graph(4, [(0, 1), (1, 2), (1, 3)], [(1, 2), (2, 1), (3, 3)]),
        random_graph(1, "equal", nodes=8),
        random_graph(1, "extremes", nodes=8),
        random_graph(1, "signed", nodes=8, objectives=3),
    ],
    ids=["two nodes", "a tree", "equal weights", "1e-9 beside 1e12", "three objectives"],
)
def test_degenerate_graphs(tmp_path, graph):
    study = estimate([graph, graph], out=tmp_path, scale="none", figures=False, **EVERYTHING)
    for families in (False, True):
        study.figure(families=families).draw_without_rendering()
    shares = study.estimates.query("ranking == 'order' and statistic == 'share'")["probability"]
    assert shares.sum() == pytest.approx(graph.nodes - 1)
    assert all(np.isfinite(load_model(path).predict([1])) for path in tmp_path.glob("models/*"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"classes": "CEG-RNDRND,ABC"}, "Unknown class 'ABC'"),
        ({"nodes": "50,2"}, "at least 3"),
        ({"nodes": None}, "needs --nodes"),
        ({"instances": 0}, "instances must be at least 1"),
        ({"ranking": "best"}, "Choose from order, count, level"),
        ({"steps": 0}, "steps must be at least 1"),
        ({"jobs": 0}, "jobs must be at least 1"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"classes": "CEG-RND", "front": "supported"}, "two weights"),
    ],
)
def test_bad_arguments_fail_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        estimate(**{"classes": "CEG-RNDRND", "nodes": 9, **options}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
