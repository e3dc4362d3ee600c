"""Pictures of a graph: one tree, or the edges by their share, over the faint candidate edges."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._graph import Graph
from edgebias._output import GREY, axes_or_new, colour, literal, panels, save_figure
from edgebias.fronts.results.layout import looks_geographic, positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NODES_DRAWN = 200_000  # without being asked
_MOST_LABELS, _MOST_DOTS = 60, 2000
_MOST_CANDIDATES = 5000  # or, if that is more, 6 for each node
_LEAST_SHARE = 0.02  # of an edge that stands out from the candidates, if all have some share
_SHADES = 20
_MAP_POINTS = 290  # about the width of the nodes on the page
_SIDES = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
_EDGES_IN_A_LINE = 5000  # one line with gaps draws far faster than a line for each edge


def plot_tree(graph: Graph, tree: np.ndarray, shares: np.ndarray, ax: Axes | None = None) -> Axes:
    """Draw the edges `tree`. The `shares` only guide the layout, so that all trees get the same."""
    ax, points = _base_map(graph, shares, ax)
    _lines(ax, points[graph.ends[tree]], color=colour(0), linewidth=0.8 * _width(graph))
    _nodes(ax, graph, points, tree)
    return ax


def plot_shares(
    graph: Graph, shares: np.ndarray, ax: Axes | None = None, label: str = "share of the trees"
) -> Axes:
    """Draw each edge the darker and wider, the higher its value from 0 to 1."""
    from matplotlib import cm, colormaps, colors

    ax, points = _base_map(graph, shares, ax)
    palette = colors.ListedColormap(colormaps["YlGnBu"](np.linspace(0.25, 1, _SHADES)))
    shown = np.flatnonzero(shares > (_LEAST_SHARE if (shares > 0).mean() > 0.9 else 0))
    shades = (shares[shown] * _SHADES).astype(int).clip(max=_SHADES - 1)
    for shade in np.unique(shades):
        width = _width(graph) * (0.25 + 0.75 * shade / (_SHADES - 1))
        _lines(
            ax, points[graph.ends[shown[shades == shade]]], color=palette(shade), linewidth=width
        )
    _nodes(ax, graph, points, shown[shades >= _SHADES // 4])
    scale = cm.ScalarMappable(colors.Normalize(0, 1), palette)
    ax.figure.colorbar(scale, ax=ax, label=label, shrink=0.7, fraction=0.04)
    return ax


def save_shares(graph: Graph, shares: np.ndarray, folder: Path, label: str) -> None:
    """Write network.png and network.pdf, unless the graph is too large to draw unasked."""
    if graph.nodes <= MOST_NODES_DRAWN:
        figure, (ax,) = panels(1, size=(7.4, 6))
        plot_shares(graph, shares, ax, label)
        save_figure(figure, folder / "network.png")


def _width(graph: Graph) -> float:
    return float(np.clip(22 / np.sqrt(graph.nodes), 0.2, 3.2) + 0.15)


def _base_map(graph: Graph, shares: np.ndarray, ax: Axes | None) -> tuple[Axes, np.ndarray]:
    """Set up the axes and draw the candidate edges. Returns where the nodes are."""
    ax, points = axes_or_new(ax), positions(graph, shares)
    geographic = points is graph.coordinates and looks_geographic(points)
    notes = [] if points is graph.coordinates else ["The positions are a layout, not a map."]
    if geographic and np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 90:
        points = points + (points[:, :1] < 0) * (360, 0)  # the region lies across the date line
    if graph.edges <= max(_MOST_CANDIDATES, 6 * graph.nodes):
        grey = "#D4D4D4" if graph.edges <= 6 * graph.nodes else "#E6E6E6"
        _lines(ax, points[graph.ends], color=grey, linewidth=min(0.6, 0.5 * _width(graph)))
        notes += ["The other candidate edges are grey."] * (graph.edges >= graph.nodes)
    else:
        notes.append(f"The {graph.edges:,} candidate edges are too many to draw.")
    ax.grid(False)
    span = np.ptp(points, axis=0)
    margin = span * ((0.16, 0.08) if graph.nodes <= _MOST_LABELS else 0.01)
    margin = np.maximum(margin, (0.4 * span.max() - span) / 2)  # a row of nodes needs height too
    ax.update_datalim([points.min(axis=0) - margin, points.max(axis=0) + margin])
    ax.margins(0.01)
    # A degree of longitude shrinks with the cosine of the latitude.
    stretch = 1 / np.cos(np.radians(min(abs(points[:, 1].mean()), 85))) if geographic else 1
    ax.set_aspect(stretch, adjustable="box")
    if geographic:
        ax.set(xlabel="longitude", ylabel="latitude")
        ax.ticklabel_format(useOffset=False)
    else:
        ax.set(xticks=[], yticks=[])
        ax.spines[:].set_visible(False)
    ax.annotate(
        "\n".join(notes), (0.5, 0), (0, -4), xycoords=ax.xaxis.label, textcoords="offset points",
        ha="center", va="top", color=GREY, fontsize=8,
    )  # fmt: skip
    return ax, points


def _lines(ax: Axes, segments: np.ndarray, **style: Any) -> None:
    crowded = len(segments) > 10 * _EDGES_IN_A_LINE
    for first in range(0, len(segments), _EDGES_IN_A_LINE):
        part = segments[first : first + _EDGES_IN_A_LINE]
        x, y = np.pad(part, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
        ax.plot(x, y, solid_capstyle="round", rasterized=crowded, snap=False, **style)


def _nodes(ax: Axes, graph: Graph, points: np.ndarray, edges: np.ndarray) -> None:
    """Draw the nodes, with each label on a side that is clear of the others and of `edges`."""
    from matplotlib.patheffects import withStroke

    if graph.nodes <= _MOST_DOTS:
        x, y = points.T
        ax.scatter(x, y, s=(1.6 * _width(graph)) ** 2, color="black", linewidths=0, zorder=3)
    if graph.nodes > _MOST_LABELS:
        return
    # In printer's points, as near as can be told before the figure is laid out.
    seen, ends = points * (1, ax.get_aspect()), graph.ends[edges]
    seen = seen * _MAP_POINTS / (np.ptp(seen, axis=0).max() or 1)
    size = 8 if graph.nodes <= 30 else 7
    middles, halves = seen, np.full(seen.shape, 2.5)  # boxes: the nodes, then the labels so far
    for node, label in enumerate(graph.labels):
        text = literal(label, 24)
        half = np.array([0.28 * size * len(text), 0.6 * size])
        places = seen[node] + _SIDES * (half + 4)
        overlaps = (
            (half + halves - np.abs(places[:, None] - middles)).clip(0).prod(axis=2).sum(axis=1)
        )
        neighbours = np.setdiff1d(ends[(ends == node).any(axis=1)], node)
        turns = _SIDES @ _clear_side(seen[neighbours] - seen[node]) / np.hypot(*_SIDES.T)
        best = np.argmin(overlaps - 4 * turns)
        middles, halves = np.vstack([middles, places[best]]), np.vstack([halves, half])
        x, y = _SIDES[best]
        ax.annotate(
            text, points[node], (3 * x, 3 * y), textcoords="offset points",
            ha=("right", "center", "left")[1 + x], va=("top", "center", "bottom")[1 + y],
            fontsize=size, zorder=4, in_layout=False,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )  # fmt: skip


def _clear_side(others: np.ndarray) -> tuple[float, float]:
    """The unit vector into the widest angle between the directions to `others`."""
    if not len(others):
        return 0, 1
    angles = np.sort(np.arctan2(others[:, 1], others[:, 0]))
    widths = np.diff(angles, append=angles[0] + 2 * np.pi)
    angle = (angles + widths / 2)[widths.argmax()]
    return float(np.cos(angle)), float(np.sin(angle))
