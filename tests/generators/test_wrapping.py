import numpy as np
import pytest
from scipy.spatial import Delaunay

from edgebias.generators import _points
from edgebias.generators._wrapping import wrapped_edges


@pytest.mark.parametrize("nodes", [3, 4, 25, 250])
def test_wrapping_gives_the_edges_of_qhull(nodes):
    rng, compared = np.random.default_rng(nodes), 0
    for _ in range(20):
        for points in (_points.uniform(nodes, rng), 1e6 + _points.clustered(nodes, rng, 2)):
            if (found := wrapped_edges(points)) is not None:
                triangles = np.sort(Delaunay(points - points.mean(axis=0)).simplices).tolist()
                sides = {side for a, b, c in triangles for side in ((a, b), (a, c), (b, c))}
                assert sorted(map(tuple, np.sort(found).tolist())) == sorted(sides)
                compared += 1
    assert compared >= 36


@pytest.mark.parametrize(
    "points",
    [
        [(0, 0), (1, 0), (1, 1), (0, 1 + 1e-13)],
        [(0, 0), (1, 1), (2, 2), (0, 5)],
        [(0, 0), (3, 1), (1, 4), (3, 1)],
        [(1, 1)] * 3,
    ],
    ids=["a circle", "a line", "a repeated point", "one point"],
)
def test_doubtful_points_are_left_to_qhull(points):
    assert wrapped_edges(np.array(points, float)) is None
