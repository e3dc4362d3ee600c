import logging

import pandas as pd
import pytest

from edgebias import InputError, InputWarning, as_graph
from edgebias.estimation import front, pick

LINKS = pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"], "reliability": [0.9, 0.8], "gain": [1, 2]})


def test_maximising_one_weight_does_not_hide_the_doubt_about_another():
    with pytest.warns(InputWarning, match="minimising 'reliability'.*--maximize reliability,gain"):
        as_graph(LINKS, maximize="gain")
    assert as_graph(LINKS, maximize="gain", weights="reliability,gain").maximized == ("gain",)
    assert as_graph(LINKS, maximize="none").maximized == ()


def test_a_sum_of_chances_is_not_passed_off_as_their_product(caplog):
    with caplog.at_level(logging.INFO, "edgebias"):
        as_graph(LINKS, maximize="reliability,gain")
    assert caplog.text.count("--product") == 1


def test_pick_does_not_overwrite_the_node_table(tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("id,x,y\na,0,0\nb,1,0\nc,1,1\n")
    options = {"node_table": nodes, "maximize": "none"}
    front(LINKS, out=tmp_path / "run", figures=False, read_options=options)
    with pytest.raises(InputError, match="belongs to the run"):
        pick(tmp_path / "run", out=nodes)
