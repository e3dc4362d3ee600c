"""Lines as links: those that share a vertex share a node."""

from dataclasses import replace

import numpy as np

from edgebias._columns import position_of
from edgebias._errors import announce, counted, excerpt, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.building.lengths import route_lengths
from edgebias._formats.options import ReadOptions
from edgebias._formats.spelling.names import LENGTH, is_length_name
from edgebias._formats.spelling.wkt import Shape
from edgebias._formats.values.places import Lines, Points, distinct_places
from edgebias._graph import pair_keys
from edgebias._output import number_text

_NEAR_MISS = 1e-3  # of the usual length of a line
_DIGITS = 10  # of a weight that is divided, so that its totals stay exact


def joined_lines(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Make a link of each part of a line, and split it at junctions if its weights are lengths."""
    assert listing.lines is not None
    shapes = [shape for shape in listing.lines.shapes if shape is not None]
    parts = [part for shape in shapes for part in shape.parts]
    rows = np.repeat(np.arange(len(shapes)), [len(shape.parts) for shape in shapes])
    vertices = listing.lines.vertices
    cuts, junctions = _junctions(parts, vertices)
    others = [name for name in listing.weight_names or () if not is_length_name(name)]
    if others and len(parts) > len(shapes):
        row = int(rows[1:][np.diff(rows) == 0][0])
        warn(
            f"{listing.source}, {listing.locate(row)}: this line branches or has gaps, so each "
            f"part is a link, and {excerpt(others[0])} is shared among them by their lengths."
        )
    if others and len(junctions):
        warn(
            f"{listing.source}: {counted(len(junctions), 'junction')} could not be joined, the "
            f"first at {excerpt(_label(junctions[0]))}. A line runs on there, and its "
            f"{excerpt(others[0])} cannot be divided. Split the lines at their junctions in a GIS "
            f"and give each piece its weights, or use --weights {LENGTH} to have them split here."
        )
    elif len(junctions):
        announce(f"{listing.source}: split the lines at {counted(len(junctions), 'junction')}.")
        rows = np.repeat(rows, [len(inner) + 1 for inner in cuts])
        parts = [
            part[start : stop + 1]
            for part, inner in zip(parts, cuts)
            for start, stop in zip([0, *inner], [*inner, len(part)])
        ]
    lines = Lines.of([Shape([part]) for part in parts], vertices)
    if len(parts) > len(shapes):
        listing = _divided(listing, rows, lines, options)
    return joined_at_ends(
        listing, lines.vertices.at(np.concatenate([part[[0, -1]] for part in parts]))
    )


def _junctions(parts: list[np.ndarray], vertices: Points) -> tuple[list[list[int]], np.ndarray]:
    """List the inner vertices of each part at which lines meet, and the places where they do.

    Lines meet where one ends, or where more than two ways lead on. So a line that is drawn twice,
    once for each direction, does not meet itself all along.
    """
    cuts: list[list[int]] = [[] for _ in parts]
    sizes = np.array([len(part) for part in parts])
    if sizes.max() == 2:
        return cuts, np.empty((0, 2))
    first, place = distinct_places(vertices)
    part = np.repeat(np.arange(len(parts)), sizes)
    starts = np.cumsum(sizes) - sizes
    # A vertex that repeats the one before it is no step, and no place to cut.
    steps = 1 + np.flatnonzero((np.diff(part) == 0) & (np.diff(place) != 0))
    ways = np.unique(np.sort(np.column_stack([place[steps - 1], place[steps]])), axis=0)
    is_junction = np.bincount(ways.ravel(), minlength=len(first)) > 2
    is_junction[place[starts]] = is_junction[place[starts + sizes - 1]] = True
    inner = steps[:-1][np.diff(part[steps]) == 0]  # all but the last step of each part
    inner = inner[is_junction[place[inner]]]
    for vertex, number in zip(inner.tolist(), part[inner].tolist()):
        cuts[number].append(vertex - starts[number])
    return cuts, vertices.coordinates[first[np.unique(place[inner])]]


def _divided(listing: EdgeList, rows: np.ndarray, pieces: Lines, options: ReadOptions) -> EdgeList:
    """Give each piece of a line the other columns of its row, and its share of the weights."""
    listing = replace(listing, lines=None).subset(rows)
    weights = listing.weights.copy()
    if weights.size:
        lengths = route_lengths(
            pieces.vertices.coordinates, pieces.shapes, pieces.vertices.are_degrees
        )
        whole, count = np.bincount(rows, lengths)[rows], np.bincount(rows)[rows]
        shares = np.divide(lengths, whole, out=1 / count, where=whole > 0)[count > 1]
        for name, column in zip(listing.weight_names or (), weights.T):
            if position_of(name, options.products) is None:
                divided = column[count > 1] * shares
            else:  # the pieces' chances multiply to the line's
                certain = 100 if listing.units.get(name) == "%" else 1
                divided = certain * (column[count > 1].clip(min=0) / certain) ** shares
            largest = np.abs(column).max() or 1
            column[count > 1] = divided.round(_DIGITS - 1 - int(np.floor(np.log10(largest))))
    return replace(listing, weights=weights, lines=pieces)


def joined_at_ends(listing: EdgeList, ends: Points) -> EdgeList:
    """Make a node of each place at which links end. Link i has the points 2i and 2i + 1."""
    first, node = distinct_places(ends)
    places = ends.at(ends.coordinates[first])
    labels = list(map(_label, places.coordinates))
    listing = replace(listing, labels=labels, ends=node.reshape(-1, 2), places=places)
    _note_near_misses(listing, places.coordinates)
    return listing


def _label(place: np.ndarray) -> str:
    return " ".join(map(number_text, place.tolist()))


def _note_near_misses(listing: EdgeList, places: np.ndarray) -> None:
    """Point out two ends that nearly meet, and that no line joins: they may be meant as one."""
    from scipy.spatial import KDTree

    if len(places) < 2:
        return
    lengths = np.hypot(*(places[listing.ends[:, 0]] - places[listing.ends[:, 1]]).T)
    distances, nearest = KDTree(places).query(places, k=2)
    close = np.flatnonzero(distances[:, 1] < _NEAR_MISS * np.median(lengths))
    pairs = np.column_stack([close, nearest[close, 1]])
    pairs = pairs[~np.isin(pair_keys(len(places), pairs), pair_keys(len(places), listing.ends))]
    if len(pairs):
        first, second = (excerpt(listing.labels[node]) for node in pairs[0])
        warn(
            f"{listing.source}: lines end at {first} and at {second}, which nearly meet, but are "
            "two nodes. If they are one, give both the same coordinates."
        )
