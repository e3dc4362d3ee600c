"""Links between given points, against every pair's distance."""

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from edgebias import InputError
from edgebias._graph import components
from edgebias._places import link_lengths
from edgebias.generators._links import complete_links, delaunay_links


def haversine(points, ends):
    (lon1, lat1), (lon2, lat2) = np.radians(points[ends]).transpose(1, 2, 0)
    h = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * 6371.0088 * np.arcsin(np.sqrt(h.clip(0, 1)))


def tree_lengths(points, ends, globe):
    """The sorted lengths in a shortest tree, found by their ranks, as SciPy takes 0 for no edge."""
    lengths = haversine(points, ends) if globe else np.hypot(*np.diff(points[ends], axis=1)[:, 0].T)
    distinct, rank = np.unique(lengths, return_inverse=True)
    matrix = np.zeros((len(points), len(points)))
    matrix[*ends.T] = rank + 1
    return distinct[np.sort(minimum_spanning_tree(matrix).data).astype(int) - 1]


def box(rng, n, west, east, south, north):
    return rng.uniform((west, south), (east, north), (n, 2))


def wrapped(points):
    return np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])


SHAPES = {
    "region": lambda rng, n: box(rng, n, 9, 14, 47, 50),
    "antimeridian": lambda rng, n: wrapped(box(rng, n, 170, 190, -20, -10)),
    "pole": lambda rng, n: box(rng, n, -180, 180, 85, 90),
    "world": lambda rng, n: box(rng, n, -180, 180, -90, 90),
    "hemisphere": lambda rng, n: box(rng, n, -89, 89, -80, 80),
    "equator": lambda rng, n: box(rng, n, -180, 180, 0, 0),
    "meridian": lambda rng, n: box(rng, n, 8, 8, 10, 60),
    "parallel": lambda rng, n: box(rng, n, -180, 180, 70, 70),
    "nearly a line": lambda rng, n: box(rng, n, 0, 50, 0, 10.0 ** -rng.integers(1, 12)),
    "one yard": lambda rng, n: box(rng, n, 8, 8.0001, 47, 47.0001),
    "far yards": lambda rng, n: box(rng, n, 0, 1e-6, 0, 1e-6) + rng.integers(-1, 2, (n, 2)) * 80,
    "lattice with repeats": lambda rng, n: rng.integers(-2, 3, (n, 2)) * (90.0, 45.0),
}


@pytest.mark.parametrize("globe", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_neighbours_hold_a_shortest_tree_of_all_pairs(shape, globe):
    for seed, count in enumerate([2, 3, 4, 5, 9, 40, 120]):
        points = SHAPES[shape](np.random.default_rng(seed), count)
        ends = delaunay_links(points, globe)
        assert components(count, ends)[0] == 1
        assert (ends[:, 0] < ends[:, 1]).all()
        assert len(np.unique(ends, axis=0)) == len(ends) <= 4 * count
        best = tree_lengths(points, complete_links(points, globe), globe)
        assert tree_lengths(points, ends, globe) == pytest.approx(best, rel=1e-9, abs=1e-9)


def test_links_on_the_globe_do_not_depend_on_the_meridian():
    points = box(np.random.default_rng(0), 50, -10, 10, 60, 80)
    ends = delaunay_links(points, globe=True)
    assert len(ends) > 2.5 * 50
    assert np.array_equal(delaunay_links(wrapped(np.add(points, (180, 0))), globe=True), ends)


@pytest.mark.parametrize("globe", [True, False])
def test_points_on_a_line_give_a_path(globe):
    points = np.array([(8, 3), (8, 1), (8, 7), (8, 2)], float)
    assert delaunay_links(points, globe).tolist() == [[0, 2], [0, 3], [1, 3]]


def test_lengths_on_the_globe():
    points = box(np.random.default_rng(0), 30, -180, 180, -90, 90)
    ends = complete_links(points, globe=True)
    assert link_lengths(points, ends, globe=True) == pytest.approx(haversine(points, ends))


def test_too_many_pairs_are_refused_at_once():
    with pytest.raises(InputError, match="--connect delaunay"):
        complete_links(np.zeros((10_001, 2)), globe=False)
