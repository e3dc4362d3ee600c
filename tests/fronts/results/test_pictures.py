"""Maps and charts, checked by the geometry of what is drawn."""

import math
import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.transforms import Bbox
from scipy.spatial import procrustes

from edgebias import Graph
from edgebias._output import panels, rendered
from edgebias.fronts.results.charts import plot_parallel, plot_points
from edgebias.fronts.results.layout import positions
from edgebias.fronts.results.network import plot_shares, plot_tree


def path_through(points, labels=None, **parts):
    steps = np.arange(len(points) - 1)
    ends = np.column_stack([steps, steps + 1])
    return Graph(len(points), ends, np.ones(len(ends)), labels, points, **parts)


def drawn_tree(graph, size=(7, 6), **options):
    figure, (ax,) = panels(1, size=size)
    plot_tree(graph, np.arange(graph.edges), np.ones(graph.edges), ax, **options)
    rendered(figure, "map.png")
    return ax


def segments_of(line):
    return line.get_xydata().reshape(-1, 3, 2)[:, :2]


def distances(box, points):
    return np.hypot(*np.maximum(np.maximum(box.min - points, points - box.max), 0).T)


@pytest.mark.parametrize(
    ("seed", "nodes", "spread", "size"),
    [(0, 60, 1, (7, 6)), (1, 100, 3, (4, 3)), (2, 12, 9, (5, 5))],
)
def test_a_label_is_nearest_to_its_node_or_has_a_line_or_is_noted(seed, nodes, spread, size):
    rng = np.random.default_rng(seed)
    points = 1000 * rng.random((nodes, 2)) ** spread
    points[1] = points[0]
    names = [f"{'Wm'[: i % 3]}{'site' * rng.integers(1, 4)} {i}" for i in range(nodes)]
    ax = drawn_tree(path_through(points, names), size)

    dots = ax.transData.transform(points)
    (lines,) = [line for line in ax.lines if line.get_gid() == "to labels"]
    lines = [ax.transData.transform(line) for line in segments_of(lines)]
    shown = [text for text in ax.texts if text.get_text() in names and text.get_visible()]
    for text in shown:
        node, box = names.index(text.get_text()), text.get_window_extent()
        to_dots = distances(box, dots)
        is_nearest = to_dots[node] < np.delete(to_dots, node).min()
        has_line = any(
            np.allclose(start, dots[node]) and distances(box, end) < 3 for start, end in lines
        )
        assert is_nearest or has_line
        assert to_dots.min() > 0
        assert Bbox.union([ax.bbox, box]).bounds == pytest.approx(ax.bbox.bounds)
    assert not any(
        a.overlaps(b) for a, b in combinations([t.get_window_extent() for t in shown], 2)
    )

    noted = re.search(r"(\d+) of \d+ names are left out", " ".join(t.get_text() for t in ax.texts))
    assert len(shown) + int(noted[1] if noted else 0) == nodes
    assert len(shown) >= (nodes if spread == 1 else 6)
    assert noted or nodes < 100


def test_a_note_says_that_a_large_graph_has_no_names():
    ax = drawn_tree(path_through(np.random.default_rng(0).random((101, 2))))
    assert [text.get_text() for text in ax.texts] == ["The names of the 101 nodes are left out."]


def test_existing_links_look_different_from_new_ones():
    graph = path_through([(0, 0), (300, 100), (200, 400), (500, 500)])
    existing = np.array([False, True, False])
    on_shares = plot_shares(graph, np.ones(3), panels(1)[1][0], existing=existing)
    for ax in (drawn_tree(graph, existing=existing), on_shares):
        colours = [set(), set(), set()]
        for line in ax.lines[1:]:  # the first has all the candidates
            for start, _ in segments_of(line).tolist():
                colours[graph.coordinates.tolist().index(start)].add(line.get_color())
        assert colours[0] == colours[2] != set()
        assert colours[1] and not colours[1] & colours[0]
        assert ax.get_legend().get_texts()[0].get_text() == "existing link"


@pytest.mark.parametrize("east", [-179.1, 180.9])
def test_islands_across_the_antimeridian_lie_side_by_side(east):
    ax = drawn_tree(path_through([(177.4, -17.8), (179.4, -16.4), (east, -18.2)], geographic=True))
    assert np.ptp(ax.get_xlim()) < 6
    assert np.ptp(segments_of(ax.lines[0])[1, :, 0]) == pytest.approx(1.5)
    assert {"179", "−179"} <= {tick.get_text() for tick in ax.get_xticklabels()}


def test_a_link_round_the_globe_leaves_the_map_at_its_rim():
    points = [(0, 0), (80, 0), (150, 10), (-150, 30), (-80, 0)]
    segments = segments_of(drawn_tree(path_through(points, geographic=True)).lines[0])
    assert segments[2:4].tolist() == [[[150, 10], [180, 20]], [[-180, 20], [-150, 30]]]


def test_without_coordinates_a_grid_is_laid_out_as_a_grid():
    cells = np.array([(x, y) for x in range(6) for y in range(4)])
    ends = np.array(
        [(u, v) for u, v in combinations(range(24), 2) if math.dist(cells[u], cells[v]) == 1]
    )
    points = positions(Graph(24, ends, np.ones(len(ends))), np.ones(len(ends))).points
    assert procrustes(cells, points)[2] < 0.002


def test_charts_show_euros_in_full_and_name_products():
    totals = np.array([(1.1e8, 1e-9, 2e7), (1.7e8, 0.5, 9e7)])
    names = ["cost", "works", "upkeep"]
    graph = Graph(2, [(0, 1)] * 2, totals, weight_names=names, maximized=["works"])
    figure, (dots, lines) = panels(2)
    plot_points(dots, graph, totals, products=["works"])
    plot_parallel(lines, graph, totals, products=["works"])
    rendered(figure, "charts.png")
    assert "150,000,000" in [tick.get_text() for tick in dots.get_xticklabels()]
    assert "50,000,000" in [tick.get_text() for tick in figure.axes[-1].get_yticklabels()]
    assert (dots.get_ylabel(), dots.get_yscale()) == ("works (product, maximised)", "log")
    assert [text.get_text() for text in lines.texts][:4] == [
        "110,000,000",
        "170,000,000",
        "0.5",
        "1e-9",
    ]
