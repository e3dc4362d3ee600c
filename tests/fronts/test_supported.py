"""The supported front, against the convex hull of all trees."""

import itertools
from collections import deque
from fractions import Fraction

import numpy as np
import pytest
from twins import (
    all_trees,
    as_tuples,
    assert_sound,
    exact_weights,
    nondominated,
    random_graph,
)

from edgebias.estimation import front
from edgebias.fronts import supported
from edgebias.fronts.solvers import supported_trees
from edgebias.generators import generate


@pytest.mark.parametrize("kind", ["floats", "ties", "integers", "signed", "decimals", "opposed"])
def test_supported_points_are_the_corners_of_the_hull(kind):
    for seed in range(25):
        graph = random_graph(seed, kind, most_nodes=6)
        weights, hull = exact_weights(graph), []
        sums = (tuple(map(sum, zip(*(weights[e] for e in tree)))) for tree in all_trees(graph))
        for point in nondominated(sums):
            while len(hull) > 1 and tie(hull[-2], hull[-1]) <= tie(hull[-1], point):
                hull.pop()
            hull.append(point)
        result = front(graph, "supported")
        assert as_tuples(result.vectors) == [tuple(map(float, point)) for point in hull]
        breaks = [1, *(float(tie(a, b)) for a, b in zip(hull, hull[1:])), 0]  # noqa: RUF007
        table = result.to_frame()
        assert (list(table["lambda_max"]), list(table["lambda_min"])) == (breaks[:-1], breaks[1:])
        assert_sound(result)


def tie(left, right):
    """The λ at which two points cost the same."""
    return Fraction(left[1] - right[1]) / (left[1] - right[1] + right[0] - left[0])


@pytest.mark.parametrize("name", ["CEG-RNDRND", "CEG-INTINT"])
def test_each_supported_tree_is_the_sweeps_inside_its_range(name):
    graph = generate(name, 40)
    table = front(graph, "supported").to_frame()
    hit = table[np.floor(table["lambda_max"] * 997) >= table["lambda_min"] * 997]
    assert np.array_equal(hit[["w1", "w2"]], front(graph, steps=997).vectors)


def test_a_time_limit_leaves_some_of_the_supported_points(monkeypatch):
    graph = generate("DEG-RNDRND", 60)
    whole = front(graph, "supported")
    assert len(front(graph, "supported", time_limit=0)) == 2
    ticks = itertools.count()
    monkeypatch.setattr(supported, "now", lambda: next(ticks))
    found = supported_trees(graph, deadline=15)
    assert (len(found.trees), found.complete) == (17, False)
    for tree, point in zip(found.trees, as_tuples(found.vectors), strict=True):
        assert np.array_equal(tree, whole.tree(as_tuples(whole.vectors).index(point)))


@pytest.mark.parametrize("after", [0, 1, 9, 60])
def test_ctrl_c_keeps_the_supported_points_so_far(after, monkeypatch):
    graph, pops = generate("DEG-RNDRND", 60), itertools.count()
    whole = front(graph, "supported")

    class Interrupted(deque):
        def popleft(self):
            if next(pops) == after:
                raise KeyboardInterrupt
            return super().popleft()

    monkeypatch.setattr(supported, "deque", Interrupted)
    result = front(graph, "supported")
    assert not result.complete
    assert "stopped early" in result.summary()
    assert set(as_tuples(result.trees)) < set(as_tuples(whole.trees))
    assert_sound(result)
