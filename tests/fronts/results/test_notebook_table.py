import re

from edgebias import Graph, front, load_front


def test_a_notebook_shows_the_totals_as_they_are_printed(tmp_path):
    weights = [(121_500_000, 4 / 3), (121_500_001, 5 / 3)]
    graph = Graph(2, [(0, 1), (0, 1)], weights, weight_names=["tree", "<b>"], maximized=["<b>"])
    found = front(graph, "supported", out=tmp_path, figures=False)
    for trees in (found, load_front(tmp_path)):
        page = trees._repr_html_()
        rows = re.findall(r"<tr>" + 3 * r"\s*<td>(.*?)</td>", page)
        assert rows == [("0", "121500000", "1.333333"), ("1", "121500001", "1.666666")]
        assert "<b>" not in page
    assert found.to_frame()["<b>"].tolist() == [4 / 3, 5 / 3]
