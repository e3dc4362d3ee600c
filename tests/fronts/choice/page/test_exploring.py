"""Where `explore` writes, and what it refuses. This needs no browser."""

import shutil

import pytest
from twins import ROOT, random_graph

from edgebias import InputError, front
from edgebias.fronts.choice import explore

STORED = ROOT / "tests/stored/fronts/changes2"


def test_the_command_writes_into_the_folder_or_where_it_is_told(cli, tmp_path):
    shutil.copytree(STORED, tmp_path / "plan")
    assert "plan/explore.html" in cli("explore", "plan").stdout
    cli("explore", "plan", "--out", "mail/trees.html")
    page = (tmp_path / "mail/trees.html").read_text(encoding="utf-8")
    assert page == (tmp_path / "plan/explore.html").read_text(encoding="utf-8")
    assert "default-src 'none'" in page


@pytest.mark.parametrize(
    ("out", "message"), [("front.csv", "ends in .html"), (".", "is a folder"), (None, "no folder")]
)
def test_a_bad_target_is_refused(tmp_path, out, message):
    with pytest.raises(InputError, match=message):
        explore(front(random_graph(0)), out and tmp_path / out)
    assert list(tmp_path.iterdir()) == []


def test_only_trees_can_be_explored(tmp_path):
    with pytest.raises(InputError, match="explore takes a folder"):
        explore(random_graph(0), tmp_path / "graph.html")
