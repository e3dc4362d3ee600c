"""The line along which each edge is drawn."""

from contextlib import suppress

import numpy as np

from edgebias._formats.spelling.wkt import Shape, first_with_lines, parse_line
from edgebias._graph import Graph

# A route ends at its node if it misses it by no more than this, in degrees or as a share of the
# link's length. Otherwise the two are in different coordinate systems.
_SAME_DEGREE, _SAME_SHARE = 0.01, 0.1


def routes(graph: Graph, edges: np.ndarray) -> list[Shape]:
    """Draw each edge from u to v: along its route, or straight if it has none that ends there."""
    assert graph.coordinates is not None
    straight = graph.coordinates[graph.ends[edges]]
    shapes = [Shape([ends]) for ends in straight]
    columns = list(graph.attributes.values())
    if (column := first_with_lines(columns)) is not None:
        for i, cell in enumerate(columns[column][edges]):
            with suppress(ValueError):  # an empty or a damaged cell
                shapes[i] = _between(straight[i], parse_line(str(cell)), bool(graph.geographic))
    return shapes


def _between(places: np.ndarray, route: Shape, are_degrees: bool) -> Shape:
    """Turn a route so that it leads from the first place to the second."""
    if len(route.parts) > 1:
        return route
    ways = np.array([route.parts[0], route.parts[0][::-1]])
    gaps = np.abs(ways[:, [0, -1]] - places)
    reach = _SAME_SHARE * np.ptp(places, axis=0).max()
    if are_degrees:
        gaps, reach = np.minimum(gaps, np.abs(gaps - 360)), _SAME_DEGREE
    misses = gaps.max(axis=(1, 2))
    return Shape([ways[misses.argmin()] if misses.min() <= reach else places])
