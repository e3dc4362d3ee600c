"""Slow and obviously right twins of the fast paths, and small random graphs to compare them on."""

import os
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, product
from math import prod
from pathlib import Path

import numpy as np
import pytest

from edgebias import Graph

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests/data"
# Other people's instances and fronts; docs/extending.md says where they come from.
PUBLISHED = Path(os.environ.get("EDGEBIAS_PUBLISHED", DATA / "published"))
needs_published = pytest.mark.skipif(not PUBLISHED.is_dir(), reason="EDGEBIAS_PUBLISHED is not set")
FOLDERS = ["core", "formats", "generators", "fronts", "estimation", "runtime", "cli"]

WEIGHT_KINDS = {
    "floats": lambda rng, shape: rng.uniform(5, 200, shape),
    "ties": lambda rng, shape: rng.integers(1, 5, shape),
    "integers": lambda rng, shape: rng.integers(1, 101, shape),
    "signed": lambda rng, shape: rng.integers(-6, 7, shape),
    "decimals": lambda rng, shape: rng.integers(1, 30, shape) / 10,
    "equal": lambda rng, shape: np.full(shape, 7),
    "opposed": lambda rng, shape: (
        rng.integers(0, 30, (shape[0], 1)) * (-1) ** np.arange(shape[1]) + rng.integers(0, 3, shape)
    ),
    "scales": lambda rng, shape: rng.random(shape) * 1e6 ** np.arange(shape[1]),
    "extremes": lambda rng, shape: rng.integers(1, 9, shape) * rng.choice([1e-9, 1e12], shape),
    "last digits": lambda rng, shape: 0.3 + rng.integers(0, 4, shape) * 2.0**-54,
    "huge": lambda rng, shape: 2**49 + rng.integers(0, 9, shape),
}


def source_modules():
    """The path of each module of the package, by its name."""
    modules = {}
    for folder in FOLDERS:
        package = {"core": "edgebias", "formats": "edgebias._formats"}.get(
            folder, f"edgebias.{folder}"
        )
        for path in sorted((ROOT / folder).rglob("*.py")):
            parts = path.relative_to(ROOT / folder).with_suffix("").parts
            modules[".".join([package, *parts]).removesuffix(".__init__")] = path
    return modules


def random_graph(seed, kind="floats", nodes=None, objectives=2, most_nodes=14):
    """Connected, from a bare tree to complete, with its edges in random order."""
    rng = np.random.default_rng(seed)
    nodes = nodes or int(rng.integers(2, most_nodes + 1))
    density = rng.choice([0.1, 0.4, 0.7, 1.0])
    pairs = {(int(rng.integers(v)), v) for v in range(1, nodes)}
    pairs |= {pair for pair in combinations(range(nodes), 2) if rng.random() < density}
    ends = rng.permutation(sorted(pairs))
    return Graph(nodes, ends, WEIGHT_KINDS[kind](rng, (len(ends), objectives)))


def kruskal(graph, order):
    ends, tree = graph.ends.tolist(), []
    groups = [{node} for node in range(graph.nodes)]
    for edge in order:
        u, v = ends[edge]
        if groups[u] is not groups[v]:
            small, large = sorted((groups[u], groups[v]), key=len)
            large |= small
            for node in small:
                groups[node] = large
            tree.append(edge)
    return tuple(sorted(tree))


def exact_weights(graph):
    """Short decimals as the decimals that they are, other floats as their binary values."""
    return list(zip(*(_fractions(tuple(column)) for column in graph.weights.T.tolist())))


@lru_cache(16)
def _fractions(column):
    short = all(round(w, 3) == w for w in column)
    return [Fraction(str(w)) if short else Fraction(w) for w in column]


def vector(weights, tree):
    return tuple(float(sum(column)) for column in zip(*(weights[edge] for edge in tree)))


def plain_sweep(graph, steps):
    """One Kruskal run for each weighting. Returns {vector: tree}."""
    rows = graph.weights.tolist()
    if (graph.weights == np.rint(graph.weights)).all():
        rows = [[int(w) for w in row] for row in rows]
    columns, trees = np.array(rows, object).T, []
    by_ties = sorted(range(graph.edges), key=rows.__getitem__)
    for head in product(range(steps + 1), repeat=graph.objectives - 1):
        if sum(head) <= steps:
            factors = [*head, steps - sum(head)]
            # By columns, as sum() of plain floats compensates for rounding since Python 3.12.
            costs = sum(factor * column for factor, column in zip(factors, columns)).tolist()
            trees.append(kruskal(graph, sorted(by_ties, key=costs.__getitem__)))
    weights, found = exact_weights(graph), {}
    for tree in dict.fromkeys(trees):
        found.setdefault(vector(weights, tree), tree)
    return found


def all_trees(graph):
    subsets = combinations(range(graph.edges), graph.nodes - 1)
    return [subset for subset in subsets if len(kruskal(graph, subset)) == graph.nodes - 1]


def allowed_networks(graph, required, forbidden, limits=None):
    """The required edges, rings and all, with each fewest set of others that joins all nodes."""
    fixed = np.flatnonzero(required).tolist()
    free = np.flatnonzero(~np.asarray(required) & ~np.asarray(forbidden)).tolist()
    missing = graph.nodes - 1 - len(kruskal(graph, fixed))
    for new in combinations(free, missing):
        edges = sorted([*fixed, *new])
        degrees = np.bincount(graph.ends[edges].ravel(), minlength=graph.nodes)
        within = limits is None or (degrees <= limits).all()
        if within and len(kruskal(graph, edges)) == graph.nodes - 1:
            yield tuple(edges)


def exact_totals(graph, tree, products=()):
    """Sums, or products for the weights named, in exact arithmetic."""
    weights = exact_weights(graph)
    columns = zip(graph.weight_names, zip(*(weights[edge] for edge in tree)))
    return tuple(float(prod(part) if name in products else sum(part)) for name, part in columns)


def nondominated(points):
    front = []
    for point in sorted(set(points)):
        if not any(all(a <= b for a, b in zip(other, point)) for other in front):
            front.append(point)
    return front


def brute_force_front(graph):
    weights = exact_weights(graph)
    return nondominated(vector(weights, tree) for tree in all_trees(graph))


def as_tuples(array):
    return [tuple(row) for row in np.asarray(array).tolist()]


def assert_sound(result):
    """Every tree spans the graph and sums to its vector."""
    weights = exact_weights(result.graph)
    for tree, point in zip(result.trees.tolist(), as_tuples(result.vectors), strict=True):
        assert len(kruskal(result.graph, tree)) == result.graph.nodes - 1
        assert vector(weights, tree) == pytest.approx(point, rel=1e-15, abs=0)
