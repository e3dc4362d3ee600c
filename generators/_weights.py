"""What the edges weigh. A rule returns one column, or two that belong together."""

import math

import numpy as np

from edgebias._graph import components
from edgebias.generators._points import distances

LOW, HIGH = 5.0, 200.0
Weights = list[np.ndarray]


def uniform(points: np.ndarray, ends: np.ndarray, rng: np.random.Generator) -> Weights:
    """Draw a real weight from 5 to 200, as in the paper."""
    return [rng.uniform(LOW, HIGH, len(ends))]


def integer(points: np.ndarray, ends: np.ndarray, rng: np.random.Generator, most: float) -> Weights:
    """Draw a whole weight from 1 to `most`."""
    return [rng.integers(1, int(most), len(ends), endpoint=True).astype(float)]


def euclidean(points: np.ndarray, ends: np.ndarray, rng: np.random.Generator) -> Weights:
    """Weigh each edge by its length."""
    return [distances(points, ends)]


def correlated(
    points: np.ndarray, ends: np.ndarray, rng: np.random.Generator, rho: float
) -> Weights:
    """Draw two uniform weights with Pearson correlation ρ, through a Gaussian copula."""
    from scipy.special import ndtr

    normal_rho = rho if abs(rho) == 1 else 2 * math.sin(math.pi * rho / 6)
    first, noise = rng.standard_normal((2, len(ends)))
    second = normal_rho * first + math.sqrt(1 - normal_rho**2) * noise
    return [LOW + (HIGH - LOW) * ndtr(normal) for normal in (first, second)]


def concave(points: np.ndarray, ends: np.ndarray, rng: np.random.Generator) -> Weights:
    """Draw two weights whose front has a deep dent, which no weighted sum reaches.

    One node has only heavy edges, so good trees use just one of them. Two are light in one
    weight, and a third is a poor compromise: its trees make the concave middle of the front.
    """
    nodes = len(points)
    heavy = 40.0 * nodes  # well above the width of the front that the light edges make
    weights = rng.uniform(LOW, 20, (len(ends), 2))
    hub = _hub(nodes, ends)
    spokes = rng.permutation(np.flatnonzero((ends == hub).any(axis=1)))
    offsets = np.full((len(spokes), 2), heavy)
    offsets[:3] = heavy * np.array([(0, 1), (1, 0), (0.7, 0.7)])[: len(spokes)]
    weights[spokes] += offsets
    return list(weights.T)


def _hub(nodes: int, ends: np.ndarray) -> int:
    """Choose a node of high degree, if possible one that the graph stays connected without."""
    by_degree = np.argsort(-np.bincount(ends.ravel(), minlength=nodes), kind="stable")
    for node in by_degree[:20]:
        if components(nodes, ends[(ends != node).all(axis=1)])[0] == 2:
            return int(node)
    return int(by_degree[0])
