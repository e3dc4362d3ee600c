import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import log_loss, r2_score

from edgebias import Graph, InputError, InputWarning, write_graph
from edgebias.estimation import estimate, front, learn, load_model, predict, rank_edges
from edgebias.estimation._study import learn_command, learning
from edgebias.generators import PAPER_CLASSES, generate


def files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*.*")}


def test_the_shipped_model_is_what_the_documented_command_gives():
    learnt = learn(classes=PAPER_CLASSES, nodes=50, instances=100, jobs=1)
    # Room for a NumPy whose random streams differ.
    assert learnt.model.coef_ == pytest.approx(load_model("edge").coef_, abs=0.5)
    assert learnt.scores["r2"].min() > 0.9 > 0.8 > learnt.scores["curve_r2"].max()
    assert (learnt.scores["log_loss"] < learnt.scores["curve_log_loss"]).all()
    bins = learnt.calibration.query("model == 'edge'")
    assert abs(bins["predicted"] - bins["share"]).max() < 0.06


def test_scores_are_those_of_a_model_that_never_saw_the_held_out_graphs(monkeypatch):
    graphs = [generate("DEG-EUCRND", 25, seed=seed) for seed in range(10)]
    fits, original = [], learn_command.fit_examples
    monkeypatch.setattr(
        learn_command, "fit_examples", lambda e: fits.append(original(e)) or fits[-1]
    )
    row, held = learn(graphs, scale="none", jobs=1).scores.iloc[0], graphs[1::5]
    shares = np.concatenate([front(graph, scale="none").shares() for graph in held])
    predicted = np.concatenate([fits[1].shares(graph, scale="none") for graph in held])
    assert (row["held_out"], row["held_out_edges"]) == ("graphs", len(shares))
    assert row["r2"] == pytest.approx(r2_score(shares, predicted))
    loss = log_loss(
        np.repeat([1, 0], len(shares)),
        np.tile(predicted.clip(1e-6, 1 - 1e-6), 2),
        sample_weight=np.append(shares, 1 - shares),
    )
    assert row["log_loss"] == pytest.approx(loss)

    graphs[1] = generate("CEG-RNDRND", 25)
    learn(graphs, scale="none", jobs=1)
    assert fits[3].record() == fits[1].record() != fits[2].record() != fits[0].record()


def test_jobs_and_resuming_do_not_change_a_byte(tmp_path, monkeypatch):
    monkeypatch.setattr(learning, "_EDGES_A_PIECE", 7000)  # three graphs
    options = {"classes": "DEG-RNDRND,CEG-RNDRNDRND", "nodes": 12, "figures": False}
    learn(**options, instances=8, jobs=2, out=tmp_path / "at once")
    for instances in (1, 4):
        learn(**options, instances=instances, jobs=1, out=tmp_path / "in steps")
    (tmp_path / "in steps/checkpoint/examples-1-0.npz").write_bytes(b"damaged")
    made, original = [], learning.examples_of
    monkeypatch.setattr(learning, "examples_of", lambda *a: made.append(1) or original(*a))
    learn(**options, instances=8, jobs=1, out=tmp_path / "in steps")
    assert len(made) == 5 + 8
    assert files(tmp_path / "in steps") == files(tmp_path / "at once")
    with pytest.raises(InputError, match="different run"):
        learn(**options, instances=8, seed=1, out=tmp_path / "in steps")


def test_one_graph_in_unlike_units_with_a_weight_to_maximise():
    graph = generate("DEG-RNDRND", 150)
    own = Graph(150, graph.ends, graph.weights * [1e6, -1e-3], maximized=["w2"])
    with pytest.warns(InputWarning, match="very different scales") as notes:
        row = learn(own, jobs=1).scores.iloc[0]
    assert (len(notes), row["held_out"]) == (1, "edges")
    assert row["r2"] > 0.9
    with pytest.warns(InputWarning, match="very different scales"):
        assert r2_score(front(graph).shares(), predict(own).predicted) > 0.9


def test_predicting_builds_no_tree(monkeypatch):
    from edgebias._kernels import kruskal

    monkeypatch.delattr(kruskal, "mark_tree")
    monkeypatch.delattr(learning.Sweep, "__init__")
    assert predict(generate("CEG-RNDRND", 20)).predicted.sum() == pytest.approx(19)


def test_a_curve_predicts_by_rank():
    graph, model = generate("CEG-RNDRND", 20), load_model("ceg-rndrnd").for_nodes(20)
    expected = model.predict(rank_edges(graph, seed=3))
    assert predict(graph, "ceg-rndrnd", seed=3).predicted == pytest.approx(expected)
    members = estimate(graph, statistic="membership").model()
    with pytest.warns(InputWarning, match="not its share"):
        assert predict(graph, members).predicted.max() == 1
    with pytest.raises(InputError, match="go with an edge model"):
        predict(graph, model, steps=10)


def test_from_learn_to_predict_on_the_command_line(cli, tmp_path):
    graph = generate("DEG-EUCRND", 15)
    write_graph(graph, tmp_path / "g.csv")
    done = cli("learn", "--class", "DEG-RNDRND", "--nodes", 15, "--instances", 6, "--out", "m")
    assert "log loss" in done.stdout
    assert {"calibration.png", "calibration.pdf", "summary.tex"} < set(files(tmp_path / "m"))
    cli("predict", "g.csv", "--model", "m/model.json", "--out", "p", "--no-figures")
    table = pd.read_csv(tmp_path / "p/edges.csv")
    assert list(table) == ["u", "v", "w1", "w2", "predicted"]
    assert table[["u", "v"]].to_numpy().tolist() == graph.ends.tolist()
    assert list(table["predicted"]) == pytest.approx(load_model(tmp_path / "m").predict(graph))
