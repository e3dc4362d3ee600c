"""Where the nodes lie, in the square [0, 100]²."""

import math

import numpy as np

SIDE = 100.0


def uniform(nodes: int, rng: np.random.Generator) -> np.ndarray:
    """Scatter points evenly."""
    return rng.uniform(0, SIDE, (nodes, 2))


def clustered(nodes: int, rng: np.random.Generator, clusters: float) -> np.ndarray:
    """Make clusters of equal size, normal with deviation 4 around uniform centres."""
    centres = rng.uniform(0.1 * SIDE, 0.9 * SIDE, (min(int(clusters), nodes), 2))
    points = centres[np.arange(nodes) % len(centres)] + rng.normal(0, 0.04 * SIDE, (nodes, 2))
    return SIDE - np.abs(SIDE - np.abs(points))  # mirrored at the borders


def grid(nodes: int, rng: np.random.Generator) -> np.ndarray:
    """Fill a square lattice row by row."""
    columns = grid_columns(nodes)
    row, column = np.divmod(np.arange(nodes), columns)
    return np.column_stack([column, row]) * (SIDE / (columns - 1))


def grid_columns(nodes: int) -> int:
    """Return the side of the smallest square lattice with so many points."""
    return math.isqrt(nodes - 1) + 1


def distances(points: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Measure the edges. As one complex number, a point is fetched in one step."""
    plane = np.ascontiguousarray(points).view(np.complex128)[:, 0]
    step = plane.take(ends[:, 0]) - plane.take(ends[:, 1])
    return np.sqrt(step.real**2 + step.imag**2)
