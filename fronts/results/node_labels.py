"""The names on a map. Each is nearest to its own node, has a line to it, or is left out.

Lengths are in printer's points. Importing this file loads Matplotlib.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

_ANGLES = np.radians(np.arange(0, 360, 22.5))
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_GAP = 1.5  # between a dot and a label beside it
_LINE_LENGTHS = (6, 11, 17, 25, 35, 48)
_CLEARLY_NEARER = 4.5  # by so much, a label without a line is nearer to its dot than to any other
_PADDING = 0.7  # around a label
_LINE_COST = 12  # a line is as bad as covering this length of edges
_CELL = 2.0  # of the raster on which the covered edges are measured


class Spots(NamedTuple):
    """Where labels could stand: arrays with a row for each node and a column for each spot."""

    centres: np.ndarray
    halves: np.ndarray  # half of the label's width and height
    tips: np.ndarray  # where the label is nearest to its dot, and where a line ends
    lengths: np.ndarray  # of the line, or 0 for a spot beside the dot


class Placement(NamedTuple):
    """For each node: the centre of its label and the end of its line, or NaN for none."""

    centres: np.ndarray
    tips: np.ndarray


def place_labels(
    dots: np.ndarray, radius: float, sizes: np.ndarray, edges: np.ndarray, frame: np.ndarray
) -> Placement:
    """Place labels of these widths and heights between (0, 0) and the corner `frame`.

    The node with the fewest spots left chooses next. It takes the spot that needs the shortest
    line and covers the least of `edges`.
    """
    spots = _spots_around(dots, radius, sizes)
    free = _fit_for_a_label(spots, dots, radius, frame)
    costs = _covered_length(spots, edges, frame) + spots.lengths + _LINE_COST * (spots.lengths > 0)
    # A spot beside the dot counts for more than any number of spots with a line.
    worth = np.where(spots.lengths > 0, 1, spots.lengths.shape[1])
    placement = Placement(np.full(dots.shape, np.nan), np.full(dots.shape, np.nan))
    while free.any():
        choices = (free * worth).sum(axis=1)
        node = np.where(choices > 0, choices, np.inf).argmin()
        spot = np.where(free[node], costs[node], np.inf).argmin()
        centre, half = spots.centres[node, spot], spots.halves[node, spot]
        placement.centres[node] = centre
        free[node] = False
        nodes, others = np.nonzero(free)
        centres, halves = spots.centres[nodes, others], spots.halves[nodes, others]
        blocked = (np.abs(centres - centre) < halves + half).all(axis=1)
        blocked |= _line_meets_box(dots[nodes], spots.tips[nodes, others], centre, half)
        if spots.lengths[node, spot] > 0:
            placement.tips[node] = spots.tips[node, spot]
            blocked |= _line_meets_box(dots[node], placement.tips[node], centres, halves)
        free[nodes[blocked], others[blocked]] = False
    return placement


def _spots_around(dots: np.ndarray, radius: float, sizes: np.ndarray) -> Spots:
    lengths = np.repeat([0, *_LINE_LENGTHS], len(_DIRECTIONS))
    directions = np.tile(_DIRECTIONS, (1 + len(_LINE_LENGTHS), 1))
    tips = dots[:, None] + directions * (radius + np.maximum(lengths, _GAP))[:, None]
    halves = np.broadcast_to(sizes[:, None] / 2 + _PADDING, tips.shape)
    # The label lies beyond the tip, and touches it with a corner or a side.
    sides = directions / np.abs(directions).max(axis=1, keepdims=True)
    return Spots(tips + sides * halves, halves, tips, np.broadcast_to(lengths, tips.shape[:2]))


def _fit_for_a_label(
    spots: Spots, dots: np.ndarray, radius: float, frame: np.ndarray
) -> np.ndarray:
    """Find the spots in the frame that are clear of the dots, and leave no doubt whose they are."""
    fit = ((spots.centres >= spots.halves) & (spots.centres + spots.halves <= frame)).all(axis=2)
    for node, dot in enumerate(dots):
        offsets = np.abs(spots.centres[node, :, None] - dots)
        to_centre = _length(offsets)
        to_rim = _length(np.maximum(offsets - spots.halves[node, :, None], 0))
        others = np.arange(len(dots)) != node
        nearest_rim = to_rim[:, others].min(axis=1)
        is_nearest = nearest_rim >= to_rim[:, node] + _CLEARLY_NEARER
        is_nearest &= to_centre[:, others].min(axis=1) > to_centre[:, node]

        # A line must not run through another dot. It cannot help starting in one that overlaps.
        apart = dots[_length(dots - dot) > 2 * radius]
        line_is_clear = ~_line_meets_box(dot, spots.tips[node, :, None], apart, radius).any(axis=1)
        line_is_clear &= nearest_rim >= radius + _GAP
        fit[node] &= np.where(spots.lengths[node] > 0, line_is_clear, is_nearest)
    return fit


def _length(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(vectors[..., 0] ** 2 + vectors[..., 1] ** 2)


def _line_meets_box(
    start: np.ndarray, end: np.ndarray, centre: np.ndarray, half: np.ndarray | float
) -> np.ndarray:
    """Say whether lines meet boxes: they do unless x, y or the line's normal separates them."""
    x, y = np.moveaxis((start + end) / 2 - centre, -1, 0)
    reach_x, reach_y = np.moveaxis((end - start) / 2, -1, 0)
    half_x, half_y = np.moveaxis(half * np.ones(2), -1, 0)
    return (
        (np.abs(x) < np.abs(reach_x) + half_x)
        & (np.abs(y) < np.abs(reach_y) + half_y)
        & (np.abs(x * reach_y - y * reach_x) < half_x * np.abs(reach_y) + half_y * np.abs(reach_x))
    )


def _covered_length(spots: Spots, edges: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """Measure the edges under each spot, from a raster's running sums."""
    samples = 50
    along = np.linspace(edges[:, 0], edges[:, 1], samples).reshape(-1, 2)
    weights = np.tile(_length(edges[:, 1] - edges[:, 0]) / samples, samples)
    cells = np.ceil(frame / _CELL).astype(int) + 1

    def cell_of(points: np.ndarray) -> np.ndarray:
        return np.moveaxis(np.clip(points / _CELL, 0, cells - 1).astype(int), -1, 0)

    raster = np.zeros(cells)
    np.add.at(raster, tuple(cell_of(along)), weights)
    sums = raster.cumsum(axis=0).cumsum(axis=1)
    left, bottom = cell_of(spots.centres - spots.halves)
    right, top = cell_of(spots.centres + spots.halves)
    return sums[right, top] - sums[left, top] - sums[right, bottom] + sums[left, bottom]


class NodeLabels(Artist):
    """Places the labels whenever the map is drawn, since only then is its size on the page known.

    The texts, their lines and their white backing are ordinary artists of the axes, which are
    drawn after this one. A last line of `note` says how many labels found no room.
    """

    zorder = 2.5

    def __init__(
        self,
        ax: Axes,
        names: Sequence[str],
        points: np.ndarray,
        *,
        radius: float,
        edges: np.ndarray,
        note: Text,
    ) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._ax, self._points, self._radius, self._edges = ax, points, radius, edges
        self._note, self._other_notes = note, note.get_text()
        self._placed_for: tuple[float, ...] = ()
        note.set_text(self._other_notes + "\n ")  # the layout must keep room for that line
        style: dict[str, Any] = {"ha": "center", "va": "center", "zorder": 4, "in_layout": False}
        style["fontsize"] = 8 if len(names) <= 30 else 7
        self._texts = [ax.text(x, y, name, **style) for name, (x, y) in zip(names, points)]
        self._backing = PolyCollection([], facecolors="white", linewidths=0, alpha=0.8, zorder=2.6)
        ax.add_collection(self._backing, autolim=False)
        (self._lines,) = ax.plot([], [], color="black", linewidth=0.5, zorder=2.7, gid="to labels")

    def draw(self, renderer: Any) -> None:
        ax = self._ax
        scale = 72 / ax.figure.dpi
        frame = np.array(ax.bbox.size) * scale
        view = (*frame.round(1), *ax.viewLim.extents)
        if view == self._placed_for:
            return
        self._placed_for = view
        if (legend := ax.get_legend()) is not None:  # it stands at the top
            frame[1] = (legend.get_window_extent(renderer).y0 - ax.bbox.y0) * scale
        to_points = ax.transData + Affine2D().translate(-ax.bbox.x0, -ax.bbox.y0).scale(scale)
        dots = to_points.transform(self._points)
        edges = to_points.transform(self._edges.reshape(-1, 2)).reshape(-1, 2, 2)
        for text in self._texts:
            text.set_visible(True)  # or it has no size
        sizes = scale * np.array([text.get_window_extent(renderer).size for text in self._texts])
        placement = place_labels(dots, self._radius, sizes, edges, frame)
        self._show(placement, sizes, to_points.inverted())

    def _show(self, placement: Placement, sizes: np.ndarray, to_data: Transform) -> None:
        shown = ~np.isnan(placement.centres[:, 0])
        centres = to_data.transform(np.nan_to_num(placement.centres))
        for text, is_shown, (x, y) in zip(self._texts, shown, centres):
            text.set_visible(bool(is_shown))
            text.set_position((x, y))
        corners = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
        boxes = placement.centres[shown, None] + corners * sizes[shown, None]
        self._backing.set_verts([to_data.transform(box) for box in boxes])

        with_line = ~np.isnan(placement.tips[:, 0])
        lines = np.full((with_line.sum(), 3, 2), np.nan)  # the third point is a gap
        lines[:, 0] = self._points[with_line]
        lines[:, 1] = to_data.transform(placement.tips[with_line])
        self._lines.set_data(*lines.reshape(-1, 2).T)

        last_line = " "
        if not shown.all():
            last_line = f"For lack of room, {(~shown).sum()} of {len(shown)} names are left out."
        self._note.set_text(f"{self._other_notes}\n{last_line}")
