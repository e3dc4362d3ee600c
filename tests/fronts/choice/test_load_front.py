"""Saved fronts open whole, in every form and from every version."""

import datetime
import shutil

import numpy as np
import pytest
from twins import ROOT, assert_sound, brute_force_front, random_graph

from edgebias import Graph, InputError, InputWarning, front, load_front, pick, read_graph
from edgebias.fronts.results.front_file import StoredFront
from edgebias.fronts.results.guarantee import Guarantee
from edgebias.fronts.results.tree_files import write_trees

STORED = ROOT / "tests/stored/fronts"
LINKS = """from,to,cost,risk
mill,=dock,4,0.7
mill,"farm, east",6,0.2
=dock,"farm, east",3,0.9
=dock,Zürich,5,0.4
"farm, east",Zürich,9,0.1
mill,Zürich,12,0.95
"""


@pytest.mark.filterwarnings("ignore:.*has no copy of its graph")
@pytest.mark.parametrize("name", ["front1", "solve1", "all2", "changes2"])
def test_stored_folders_open(name, tmp_path):
    saved = load_front(STORED / name)
    (tmp_path / "links.csv").write_text(LINKS, encoding="utf-8")
    assert list(map(tuple, saved.vectors)) == brute_force_front(read_graph(tmp_path / "links.csv"))
    assert_sound(saved)
    assert set(saved.graph.labels) == {"mill", "=dock", "farm, east", "Zürich"}
    assert saved.graph.edges == (5 if name == "solve1" else 6)
    assert name == "solve1" or saved.to_frame()["proven"].all()
    if name.endswith("2"):
        assert saved.to_networkx(0).edges["mill", "=dock"]["link"] == "A"
        assert saved.graph.coordinates[0].tolist() == [8.1, 47.2]


def test_a_released_folder_finds_its_graph_only_if_that_is_unchanged(tmp_path):
    shutil.copytree(STORED / "solve1", tmp_path / "run")
    (tmp_path / "links.csv").write_text(LINKS, encoding="utf-8")
    assert load_front(tmp_path / "run").graph == read_graph(tmp_path / "links.csv")
    (tmp_path / "links.csv").write_text(LINKS.replace(",12,", ",13,"), encoding="utf-8")
    with pytest.warns(InputWarning, match="only the edges that some tree holds"):
        assert_sound(load_front(tmp_path / "run"))


@pytest.mark.parametrize("form", ["all", "changes"])
def test_a_folder_holds_its_whole_graph(form, tmp_path):
    graph = Graph(
        4,
        [(0, 1), (0, 1), (1, 2), (2, 3), (0, 3), (0, 1)],
        [(1, 5), (5, 1), (2, 2), (3, 1), (1, 4), (1, 5)],
        labels=[(0, 1), 7, "7 ", np.int64(3)],
        coordinates=np.eye(4)[:, :2],
        weight_names=["rank", "file"],
        attributes={"id": ["a", None, 3, 4.5, True, "f"], "open": [True] * 6},
        node_attributes={"built": [datetime.date(2020, 1, 2)] * 4},
        geographic=False,
    )
    found = front(graph, "supported", jobs=1)
    found.save(tmp_path, trees=form, figures=False)
    saved = load_front(tmp_path)
    assert (saved.graph, saved.graph.labels) == (graph, graph.labels)
    assert saved.graph.geographic is False
    assert np.array_equal(saved.trees, found.trees)
    assert saved.to_frame().equals(found.to_frame())
    assert saved.graph.to_frame(attributes=True).equals(graph.to_frame(attributes=True))
    assert saved.to_networkx(1).nodes[7] == {"built": "2020-01-02", "pos": (0, 1)}


@pytest.mark.parametrize("form", ["all", "changes"])
def test_the_tables_alone_give_the_same_trees(form, tmp_path):
    found = front(random_graph(3, nodes=12, objectives=3), steps=6)
    found.save(tmp_path, trees=form, figures=False)
    (tmp_path / "front.npz").unlink()
    saved = load_front(tmp_path)
    assert saved.graph == found.graph
    assert np.array_equal(saved.trees, found.trees)


@pytest.mark.parametrize(
    ("name", "file", "harm", "message"),
    [
        ("all2", "front.npz", lambda data: data[:900], "front.npz is damaged"),
        ("front1", "trees.csv", lambda data: data[: data.rindex(b"\n4,")], "trees.csv is damaged"),
        ("front1", "trees.csv", lambda data: data[: data.index(b"\n3,")], "trees.csv is damaged"),
        ("front1", "trees.csv", lambda data: b"", "trees.csv is damaged"),
        ("front1", "front.csv", lambda data: data.replace(b"\n0,12", b"\n0,11"), "not those of"),
        ("front1", "edges.csv", lambda data: data.replace(b",12,", b",nan,"), "edges.csv is dam"),
        ("front1", "trees.csv", None, "--trees changes"),
        ("all2", "run.json", lambda data: data.replace(b"[]", b"[5]"), "run.json is damaged"),
        ("front1", "run.json", None, "not a folder with a run.json"),
        ("front1", "run.json", lambda data: data.replace(b'"front"', b'"scaling"'), "no trees"),
    ],
)
def test_a_damaged_folder_is_refused(name, file, harm, message, tmp_path):
    path = shutil.copytree(STORED / name, tmp_path / name) / file
    path.unlink() if harm is None else path.write_bytes(harm(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        load_front(path.parent)


@pytest.mark.parametrize("name", ["front1", "all2"])
def test_an_older_folder_tells_what_it_can(name):
    choice = pick(STORED / name, at_most={"cost": 17})
    assert (choice.totals["risk"], choice.proven, choice.front.exact) == (1.3, True, True)


def test_without_the_whole_graph_the_bound_is_not_known():
    with pytest.warns(InputWarning, match="has no copy of its graph"):
        saved = load_front(STORED / "solve1")
    choice = pick(saved, at_most={"cost": 17})
    assert (choice.proven, choice.bound) == (False, None)
    assert "not known" in choice.summary()
    with pytest.raises(InputError, match="NOT PROVEN that no other"):
        pick(saved, at_most={"cost": 3})
    with pytest.raises(InputError, match="graph's own file"):
        front(saved, "exact")


@pytest.mark.parametrize("rule", ["built", [(0, 1)]])
def test_a_file_of_version_1_has_the_rules_that_its_columns_tell(rule, tmp_path):
    ends, weights = [(0, 1), (1, 2), (0, 2)], [(9, 9), (1, 4), (4, 1)]
    graph = Graph(3, ends, weights, attributes={"built": [True, False, False]})
    front(graph, require=rule, max_degree=2, out=tmp_path, figures=False)
    with np.load(tmp_path / "front.npz") as file:
        arrays = dict(file)
    about = arrays["about"].tobytes().replace(b'"format_version": 2', b'"format_version": 1')
    np.savez(tmp_path / "front.npz", **arrays | {"about": np.frombuffer(about, np.uint8)})
    assert pick(tmp_path, best="w1").bound == (10 if rule == "built" else None)


def test_the_tables_alone_hold_rings_and_products(tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored/front_file2", tmp_path / "run")
    whole = load_front(folder)
    (folder / "front.npz").unlink()
    saved = load_front(folder)
    assert np.array_equal(saved.trees, whole.trees)
    assert np.array_equal(saved.vectors, whole.vectors)
    assert saved.products == ("reliability",)


def test_a_stopped_search_writes_no_huge_table_unasked(tmp_path, monkeypatch):
    monkeypatch.setattr("edgebias.fronts.results.tree_files._LARGE_BYTES", 5000)
    graph = random_graph(3, nodes=14)
    result = front(graph, "exact", jobs=1)
    nothing = Guarantee.nothing(len(result))
    unproven = {"proven": nothing.optimal}
    stopped = StoredFront(graph, result.differences, result.vectors, unproven, None, nothing)
    write_trees(tmp_path, stopped, None)
    assert [path.name for path in tmp_path.iterdir()] == ["front.npz"]
    with pytest.warns(InputWarning, match="trees.csv takes"):
        write_trees(tmp_path, stopped._replace(guarantee=result.guarantee), None)
