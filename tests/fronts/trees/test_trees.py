"""Trees held as differences behave as the plain array of their edges does."""

import math

import numpy as np
import pytest
from twins import nondominated

from edgebias.fronts.trees import FoundTrees, Trees, undominated


def wandering(seed, count=40, size=9, edges=25):
    """Sorted rows, of which neighbours differ in none, few or many edges."""
    random = np.random.default_rng(seed)
    order, rows = random.permutation(edges), []
    for _ in range(count):
        for _ in range(random.choice([0, 1, 1, 2, 9])):
            a, b = random.integers(size), random.integers(size, edges)
            order[[a, b]] = order[[b, a]]
        rows.append(np.sort(order[:size]))
    return np.array(rows)


@pytest.mark.parametrize("shape", [(1, 1, 2), (7, 1, 3), (1, 5, 9), (40, 9, 25), (30, 50, 10**6)])
def test_every_way_in_and_out_keeps_the_trees(shape):
    rows = wandering(0, *shape)
    count, size, edges = shape
    tree = np.repeat(np.arange(count), size)
    held = Trees.of(rows[:, ::-1])
    for trees in (
        held,
        Trees.from_rows(iter(rows)),
        Trees.from_spans(count, rows.ravel(), tree, tree + 1),
        Trees.from_changes(count, held.changes.tree, held.changes.edge),
    ):
        assert (len(trees), trees.size, len(trees.edge)) == (count, size, len(held.edge))
        assert np.array_equal(trees.array(), rows)
        assert all(np.array_equal(trees[i], rows[i]) for i in range(-count, count))
        assert np.array_equal(trees.shares(edges), np.bincount(rows.ravel(), None, edges) / count)
    with pytest.raises(IndexError):
        held[count]


def test_trees_of_unlike_sizes_are_refused():
    with pytest.raises(ValueError, match="same number"):
        Trees.from_changes(2, [0, 0, 1], [3, 4, 5])


@pytest.mark.parametrize("seed", range(10))
def test_subsets_and_merges_are_those_of_the_array(seed):
    random, rows, more = np.random.default_rng(seed), wandering(seed), wandering(seed + 99, 15)
    trees = Trees.of(rows)
    nearly_sorted = np.argsort(np.arange(40) + 3 * random.random(40))
    mask, shuffled = random.random(40) < 0.4, random.integers(40, size=60)
    for chosen in (mask, shuffled, nearly_sorted, slice(None, None, -3), [5, 5, 9], [-1]):
        assert np.array_equal(trees.take(chosen).array(), rows[chosen])
    parts, both = [trees, Trees.of(more), trees], np.concatenate([rows, more, rows])
    assert np.array_equal(Trees.merged(parts).array(), both)
    for chosen in (random.permutation(95)[:70], [41, 43]):
        assert np.array_equal(Trees.merged(parts, chosen).array(), both[chosen])
    numbers = random.permutation(25) + 2
    expected = np.sort(np.column_stack([numbers[rows], np.tile([30, 0], (40, 1))]))
    assert np.array_equal(trees.renumbered(numbers, [30, 0]).array(), expected)


@pytest.mark.parametrize("seed", range(10))
def test_sums_are_correctly_rounded(seed):
    random, rows = np.random.default_rng(seed), wandering(seed)
    columns = [
        random.random(25),
        random.integers(-(2**49), 2**49, 25),
        random.normal(size=25) * 10.0 ** random.integers(-320, 100, 25),
        random.choice([1, 2.0**-53, 2.0**-106, -(2.0**-160), 1e100, -1e100], 25),
        np.zeros(25),
    ]
    values = np.column_stack(columns)
    expected = [[math.fsum(column[row]) for column in values.T] for row in rows]
    assert Trees.of(rows).sums(values).tolist() == expected


def test_a_front_far_too_large_for_an_array():
    count, size = 200_000, 100_000  # tree i holds the edges i to i + size - 1
    edge = np.arange(count + size - 1)
    trees = Trees.from_spans(count, edge, (edge - size + 1).clip(0), (edge + 1).clip(0, count))
    totals = np.arange(count) * size + size * (size - 1) // 2
    assert np.array_equal(trees.sums(edge[:, None] + 0.0)[:, 0], totals)
    assert np.array_equal(trees.take(slice(None, None, -2))[1], edge[count - 3 :][:size])
    assert trees.shares(len(edge)).max() == 0.5


@pytest.mark.parametrize("objectives", [1, 2, 3, 5, 7])
def test_the_filter_keeps_the_first_of_each_undominated_point(objectives):
    for seed, count in enumerate([0, 1, 2, 30, 200]):
        points = np.random.default_rng(seed).integers(-2, 3, (count, objectives)).astype(float)
        rows = list(map(tuple, points.tolist()))
        assert undominated(points).tolist() == [rows.index(row) for row in nondominated(rows)]


def test_a_point_that_loses_its_neighbour_is_no_longer_proven_to_the_next():
    details = {"proven": np.ones(4, bool), "proven_to_next": np.ones(4, bool)}
    found = FoundTrees(Trees.of([[0], [1], [2], [3]]), np.arange(8).reshape(4, 2), details=details)
    some = found.take(np.array([0, 2, 3]))
    assert some.trees.array().tolist() == [[0], [2], [3]]
    assert some.vectors[:, 0].tolist() == [0, 4, 6]
    assert some.details["proven_to_next"].tolist() == [False, True, True]
    assert found.details["proven_to_next"].all()
