"""The pickles of 0.3.0, and the files of 0.4.0 with a coordinate system. Never regenerate them."""

import pickle
import shutil

import numpy as np
import pytest
from twins import ROOT

from edgebias import front, load_front, pick, read_graph
from edgebias.runtime import Mutation

STORED = ROOT / "tests/stored"
MAPS = STORED / "maps1"
LENGTHS = {("Farm", "Mill"): 36525.07, ("Dock", "Mill"): 74674.35, ("Dock", "Yard"): 41849.86}


def unpickled(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def test_pickled_results_answer_as_they_did(tmp_path):
    found, choice = unpickled("pickles3/front"), unpickled("pickles3/choice")
    assert (found.vectors.tolist(), found.exact) == (
        [[6, 0.684], [7, 0.84645], [11, 0.87318]],
        True,
    )
    assert (
        pick(found, at_most={"cost": 8}).totals == choice.totals == {"cost": 7, "uptime": 0.84645}
    )
    assert choice.proven and "0.84645" in choice.summary()
    solution = unpickled("pickles3/solution")
    solution.save(tmp_path / "solved")
    assert load_front(tmp_path / "solved").vectors[:, 0].tolist() == [6, 7, 11, 12]
    assert unpickled("pickles3/study").summary().startswith("Fitted 5 models to 1 curve")


def test_a_pickled_graph_model_and_mutation_work_together():
    graph = unpickled("pickles3/graph")
    assert (graph.geographic, graph.crs, graph.maximized) == (True, None, ("uptime",))
    expected = [0.20115745, 0.22528426, 0.24607441, 0.17604625, 0.15143763]
    for mutation in (unpickled("pickles3/mutation"), Mutation(model=unpickled("pickles3/model"))):
        assert mutation.probabilities(graph) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["links.csv", "links.graphml", "links.geojson", "front", "graph"])
def test_a_stored_map_keeps_its_system_and_lengths(name):
    if name in ("front", "graph"):
        graph = load_front(MAPS / name).graph if name == "front" else unpickled("maps1/graph")
    else:
        graph = read_graph(MAPS / name)
    crs, mill = "EPSG:2180", [567978, 244069.7]
    if name == "links.geojson":
        crs, mill = None, [19.95, 50.06]
    assert (graph.crs, graph.node_attributes["fid"].tolist()) == (crs, [1, 2, 3, 4])
    assert graph.coordinates[0] == pytest.approx(np.array(mill), abs=1e-5)
    tree = pick(front(graph)).to_frame().itertuples()
    lengths = {tuple(sorted([edge.u, edge.v])): edge.length for edge in tree}
    assert lengths == pytest.approx(LENGTHS, abs=0.01)


def test_a_stored_run_on_a_map_is_the_same_run(tmp_path):
    folder = shutil.copytree(MAPS / "front", tmp_path / "front")
    front(MAPS / "links.csv", "exact", out=folder, figures=False)
    assert (folder / "front.csv").read_bytes() == (MAPS / "front/front.csv").read_bytes()
