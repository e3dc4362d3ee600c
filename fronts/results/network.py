"""Pictures of a graph: one tree, or the edges by their share, over the faint candidate edges.

`existing` marks the links that every tree must hold. They are drawn as double lines.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._errors import counted
from edgebias._graph import Graph
from edgebias._output import GREY, axes_or_new, colour, literal, panels, save_figure, with_fonts
from edgebias._places import wrapped
from edgebias.fronts.results.charts import colour_bar, evenly, plot_shared
from edgebias.fronts.results.layout import Positions, positions
from edgebias.fronts.trees import Trees

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

MOST_NODES_DRAWN = 200_000  # without being asked
_MOST_LABELS = 100
_MOST_DOTS = 2000
_MOST_CANDIDATES = 5000  # or, if that is more, 6 for each node
_MOST_CHARTED = 150  # trees whose shared edges are drawn
_LEAST_SHARE = 0.02  # of an edge that stands out from the candidates, if all have some share
_SHADES = 20
_EDGES_IN_A_LINE = 5000  # one line with gaps draws far faster than a line for each edge
_EXISTING_COLOUR = "#8A4B00"


def plot_tree(
    graph: Graph,
    tree: np.ndarray,
    shares: np.ndarray,
    ax: Axes | None = None,
    existing: np.ndarray | None = None,
) -> Axes:
    """Draw the edges `tree`. The `shares` only guide the layout, so that all trees get the same."""
    ax, places = axes_or_new(ax), positions(graph, shares)
    existing = _mask(graph, existing)
    note = _draw_base_map(ax, graph, places)
    style: dict[str, Any] = {"color": colour(0), "linewidth": 0.8 * _line_width(graph)}
    _draw_lines(ax, places.segments(graph.ends[tree[~existing[tree]]]), **style)
    _draw_existing(ax, graph, places, existing, new_style=style)
    _draw_nodes(ax, graph, places, tree, note)
    return with_fonts(ax)


def plot_shares(
    graph: Graph,
    shares: np.ndarray,
    ax: Axes | None = None,
    label: str = "share of the trees",
    existing: np.ndarray | None = None,
) -> Axes:
    """Draw each edge the darker and wider, the higher its value from 0 to 1."""
    from matplotlib import cm, colormaps, colors

    ax, places = axes_or_new(ax), positions(graph, shares)
    existing = _mask(graph, existing)
    note = _draw_base_map(ax, graph, places)
    palette = colors.ListedColormap(colormaps["YlGnBu"](np.linspace(0.25, 1, _SHADES)))
    least = _LEAST_SHARE if (shares > 0).mean() > 0.9 else 0
    shown = np.flatnonzero((shares > least) & ~existing)
    shades = (shares[shown] * _SHADES).astype(int).clip(max=_SHADES - 1)
    for shade in np.unique(shades):
        width = _line_width(graph) * (0.25 + 0.75 * shade / (_SHADES - 1))
        segments = places.segments(graph.ends[shown[shades == shade]])
        _draw_lines(ax, segments, color=palette(shade), linewidth=width)
    _draw_existing(ax, graph, places, existing)
    _draw_nodes(ax, graph, places, np.flatnonzero(shares >= 0.25), note)
    scale = cm.ScalarMappable(colors.Normalize(0, 1), palette)
    colour_bar(ax, scale, label, ticks=[0, 0.5, 1])
    return with_fonts(ax)


def save_shares(graph: Graph, shares: np.ndarray, folder: Path, label: str) -> None:
    """Write network.png and network.pdf, unless the graph is too large to draw unasked."""
    if graph.nodes <= MOST_NODES_DRAWN:
        figure, (ax,) = _map_panels(with_matrix=False)
        plot_shares(graph, shares, ax, label)
        save_figure(figure, folder / "network.png")


def save_network(
    graph: Graph, trees: Trees, folder: Path, existing: np.ndarray | None = None
) -> None:
    """Write network.png and network.pdf: the edges by their share, and what two trees share."""
    if graph.nodes > MOST_NODES_DRAWN:
        return
    figure, axes = _map_panels(with_matrix=len(trees) > 1)
    plot_shares(graph, trees.shares(graph.edges), axes[0], existing=existing)
    axes[0].set_title(f"The edges of {counted(len(trees), 'tree')}")
    if len(trees) > 1:
        numbers = evenly(len(trees), _MOST_CHARTED)
        plot_shared(axes[1], numbers, trees.take(numbers).shared())
    save_figure(figure, folder / "network.png")


def _map_panels(with_matrix: bool) -> tuple[Figure, list[Axes]]:
    """Make the figure network.png. Fixed margins suit any map, and save laying it out."""
    figure, (ax,) = panels(1, size=(12.4 if with_matrix else 7.6, 6.4), layout=None)

    def cell(left: float, right: float) -> Any:
        return figure.add_gridspec(left=left, right=right, bottom=0.16, top=0.94)[0]

    if not with_matrix:
        ax.set_subplotspec(cell(0.12, 0.91))
        return figure, [ax]
    ax.set_subplotspec(cell(0.075, 0.555))
    return figure, [ax, figure.add_subplot(cell(0.675, 0.92))]


def shows_candidates(graph: Graph) -> bool:
    """Say whether the edges are few enough to be drawn behind a tree."""
    return graph.edges <= max(_MOST_CANDIDATES, 6 * graph.nodes)


def _mask(graph: Graph, existing: np.ndarray | None) -> np.ndarray:
    return np.zeros(graph.edges, bool) if existing is None else existing


def _line_width(graph: Graph) -> float:
    return float(np.clip(22 / np.sqrt(graph.nodes), 0.2, 3.2) + 0.15)


def _draw_base_map(ax: Axes, graph: Graph, places: Positions) -> Text:
    """Set up the axes and draw the candidate edges. Returns the note beneath the map."""
    notes = []
    if places.is_layout:
        notes.append("The positions are a layout, not a map.")
    if shows_candidates(graph):
        grey = "#D4D4D4" if graph.edges <= 6 * graph.nodes else "#E6E6E6"
        width = min(0.6, 0.5 * _line_width(graph))
        _draw_lines(ax, places.segments(graph.ends), color=grey, linewidth=width)
        if graph.edges >= graph.nodes:
            notes.append("The other candidate edges are grey.")
    else:
        notes.append(f"The {graph.edges:,} candidate edges are too many to draw.")
    if places.crosses_rim(graph.ends).any():
        notes.append("Edges that leave at one side return at the other.")
    if graph.nodes > _MOST_LABELS:
        notes.append(f"The names of the {graph.nodes:,} nodes are left out.")
    _frame_map(ax, places, room_for_labels=graph.nodes <= _MOST_LABELS)
    return ax.annotate(
        "\n".join(notes),
        xy=(0.5, 0),
        xycoords=ax.xaxis.label,
        xytext=(0, -4),
        textcoords="offset points",
        ha="center",
        va="top",
        color=GREY,
        fontsize=8,
        zorder=4,  # after the labels are placed, which adds to it
    )


def _frame_map(ax: Axes, places: Positions, room_for_labels: bool) -> None:
    """Set the limits, the aspect and the ticks."""
    points, unit = places.points, np.array([1, places.stretch])
    span = np.ptp(points, axis=0) * unit
    margin = span.max() * np.array([0.14, 0.05] if room_for_labels else [0.01, 0.01])
    margin = np.maximum(margin, (0.5 * span.max() - span) / 2)  # a row of nodes needs height too
    ax.update_datalim([points.min(axis=0) - margin / unit, points.max(axis=0) + margin / unit])
    ax.margins(0.01)
    ax.set_aspect(places.stretch, adjustable="box")
    ax.grid(False)
    if places.west is None:
        ax.set(xticks=[], yticks=[])
        ax.spines[:].set_visible(False)
        return
    ax.set(xlabel="longitude", ylabel="latitude")
    if np.abs(ax.dataLim.intervalx).max() > 180:
        ax.xaxis.set_major_formatter(_longitude_text)


def _longitude_text(longitude: float, position: float) -> str:
    return f"{wrapped(np.array(longitude)):.10g}".replace("-", "−")


def _draw_lines(ax: Axes, segments: np.ndarray, **style: Any) -> None:
    crowded = len(segments) > 10 * _EDGES_IN_A_LINE
    for first in range(0, len(segments), _EDGES_IN_A_LINE):
        part = segments[first : first + _EDGES_IN_A_LINE]
        with_gaps = np.pad(part, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        x, y = with_gaps.reshape(-1, 2).T
        ax.plot(x, y, solid_capstyle="round", rasterized=crowded, snap=False, **style)


def _draw_existing(
    ax: Axes,
    graph: Graph,
    places: Positions,
    existing: np.ndarray,
    new_style: dict[str, Any] | None = None,
) -> None:
    """Draw the existing links, if there are any, and a legend with them and the new links."""
    from matplotlib.lines import Line2D

    if not existing.any():
        return
    casing: dict[str, Any] = {"color": _EXISTING_COLOUR, "linewidth": 1.2 * _line_width(graph)}
    core: dict[str, Any] = {"color": "#FFE2B0", "linewidth": 0.5 * _line_width(graph)}
    segments = places.segments(graph.ends[existing])
    _draw_lines(ax, segments, gid="existing", **casing)
    _draw_lines(ax, segments, **core)

    def sample(style: dict[str, Any], width: float) -> Line2D:
        return Line2D([], [], color=style["color"], linewidth=width)

    entries: dict[str, Any] = {"existing link": (sample(casing, 3.6), sample(core, 1.5))}
    if new_style is not None:
        entries["new link"] = sample(new_style, 2.4)
    # Inside the frame, where the labels keep clear of it.
    ax.legend(entries.values(), entries, loc="upper left", ncols=2, frameon=False, fontsize=8)
    low, high = ax.dataLim.intervaly
    ax.update_datalim([(ax.dataLim.x0, high + 0.06 * (high - low))])
    ax.autoscale_view()


def _draw_nodes(ax: Axes, graph: Graph, places: Positions, edges: np.ndarray, note: Text) -> None:
    """Draw the nodes, with labels that keep clear of `edges` where they can."""
    from edgebias.fronts.results.node_labels import NodeLabels

    radius = 0.8 * _line_width(graph)
    if graph.nodes <= _MOST_DOTS:
        x, y = places.points.T
        ax.scatter(x, y, s=(2 * radius) ** 2, color="black", linewidths=0, zorder=3)
    if graph.nodes <= _MOST_LABELS:
        names = [literal(label, 24) for label in graph.labels]
        segments = places.segments(graph.ends[edges])
        ax.add_artist(
            NodeLabels(ax, names, places.points, radius=radius, edges=segments, note=note)
        )
