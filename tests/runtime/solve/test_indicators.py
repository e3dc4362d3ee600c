import numpy as np
import pandas as pd
import pytest

from edgebias import Graph, InputError, InputWarning, front
from edgebias.generators import generate
from edgebias.runtime import indicators, solve

GRAPH = generate("CEG-RNDRND", 8)


def test_a_case_worked_out_on_paper():
    """Scaled, the reference is (0, 1), (0.5, 0.5), (1, 0), and the points (0, 1), (0.8, 0.9)."""
    reference = [(100, 3), (150, 2), (200, 1), (900, 9)]
    assert indicators([(100, 3), (180, 2.8), (100, 3), (190, 7)], reference) == pytest.approx(
        {
            "hypervolume": 1.1 * 0.1 + 0.3 * 0.1,
            "hypervolume_gap": (0.11 + 0.6 * 0.5 + 0.1 * 0.5) - 0.14,
            "igd_plus": (0 + 0.5 + 0.9) / 3,
            "epsilon": 0.9,
            "share_found": 1 / 3,
        }
    )


def test_results_arrays_and_frames_score_alike():
    exact, found = front(GRAPH, "exact"), solve(GRAPH, "biased", iterations=2000, reference="exact")
    scores = indicators(found, exact)
    assert 0 < scores["share_found"] < 1
    assert (scores["hypervolume_gap"], scores["share_found"]) == (found.gap, found.share_found)
    summed = GRAPH.weights[found.trees[:, ::-1]].sum(axis=1)
    assert indicators(summed, exact.vectors) == pytest.approx(scores)
    assert indicators(found.to_frame()[["w2", "tree", "w1"]], exact) == scores
    columns = pd.DataFrame(exact.vectors, columns=["w1", "w2"])
    assert indicators(found.to_frame(), columns) == scores


def test_a_result_says_which_totals_are_maximised():
    graph = Graph(GRAPH.nodes, GRAPH.ends, GRAPH.weights, maximized=["w2"])
    exact, swept = front(graph, "exact"), front(graph).vectors
    assert indicators(swept, exact) == indicators(swept * [1, -1], exact.vectors * [1, -1])
    with pytest.warns(InputWarning, match="opposite signs"):
        indicators(swept * [1, -1], exact)
    with pytest.raises(InputError, match="same weights"):
        indicators(front(GRAPH), exact)


def test_one_weight():
    assert indicators([7, 5, 6], [[5]])["share_found"] == 1
    assert indicators([7, 5.5], [[5]])["epsilon"] == 0.5


@pytest.mark.parametrize("points", [[], [[1, np.nan]], [[1, 2, 3]], [["a", "b"]], [[[1, 2]]]])
def test_bad_points(points):
    with pytest.raises(InputError, match="points"):
        indicators(points, [(0, 1), (1, 0)])


def test_the_numbers_of_trees_are_no_totals():
    table = front(GRAPH).to_frame()
    with pytest.raises(InputError, match="column 'tree'"):
        indicators(table, table)


def test_points_with_the_wrong_signs_get_a_note():
    weights = [(1, 1), (4, 4), (9, 9)]
    exact = front(Graph(3, [(0, 1), (1, 2), (0, 2)], weights, maximized=["w2"]), "exact")
    with pytest.warns(InputWarning, match="beat an exact front"):
        indicators(exact.vectors * [-1, 1], exact)
    with pytest.warns(InputWarning, match="Most points of the reference are dominated"):
        indicators(exact.vectors, exact.vectors)
