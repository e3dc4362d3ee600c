"""Charts of a set of trees: their totals, and the edges that pairs of them share."""

from __future__ import annotations

import textwrap
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._graph import Graph, signs
from edgebias._output import GREY, colour, literal, numbers_in_full, text_width, total_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 600
_MOST_NUMBERED = 10  # trees whose shared edges are written into the cells
_SHADES = 48  # with 50 or more, a PDF gets its colour bar as an image, which is slow to make
_WIDEST_LINEAR = 100  # the ratio of the largest product to the smallest, on a linear axis
_LETTERS_ACROSS = 56  # of small text that fit side by side along parallel axes


def evenly(count: int, most: int) -> np.ndarray:
    """Choose at most `most` of the numbers below `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def needs_log_scale(products: np.ndarray) -> bool:
    """Say whether a linear axis would press most of these products against zero."""
    return bool(0 < products.min() * _WIDEST_LINEAR < products.max())


def plot_points(
    ax: Axes, graph: Graph, vectors: np.ndarray, products: Collection[str] = ()
) -> None:
    """Draw a dot for each tree, for up to three weights. The third is the colour."""
    titles = [_axis_title(graph, name, products) for name in graph.weight_names]
    scales = [
        "log" if name in products and needs_log_scale(totals) else "linear"
        for name, totals in zip(graph.weight_names, vectors.T)
    ]
    ax.set_xlabel(titles[0])
    if scales[0] == "log":
        ax.set_xscale("log")
    if graph.objectives == 1:
        ax.scatter(vectors[:, 0], np.zeros(len(vectors)), color=colour(0), label="found")
        ax.set_yticks([])
        return
    ax.set_ylabel(titles[1])
    if scales[1] == "log":
        ax.set_yscale("log")
    x, y = vectors[:, 0], vectors[:, 1]
    size = float(np.clip(4000 / len(vectors), 4, 24))
    if graph.objectives == 2:
        ax.scatter(x, y, s=size, color=colour(0), linewidths=0, label="found")
    else:
        dots = ax.scatter(x, y, c=vectors[:, 2], norm=scales[2], s=size, linewidths=0)
        numbers_in_full(ax.figure.colorbar(dots, ax=ax, label=titles[2]).ax)


def _axis_title(graph: Graph, name: str, products: Collection[str]) -> str:
    if name in products:
        return f"{literal(name)} (product, maximised)"
    if name in graph.maximized:
        return f"{literal(name)} (maximised)"
    return literal(name)


def plot_parallel(
    ax: Axes, graph: Graph, vectors: np.ndarray, products: Collection[str] = ()
) -> None:
    """Draw an upright axis for each weight, with its best at the bottom, and a line a tree."""
    losses = vectors * signs(graph)
    best, worst = losses.argmin(axis=0), losses.argmax(axis=0)
    for weight, name in enumerate(graph.weight_names):
        if name in products and needs_log_scale(vectors[:, weight]):
            losses[:, weight] = -np.log(vectors[:, weight])
    spread = np.ptp(losses, axis=0)
    heights = (losses - losses.min(axis=0)) / np.where(spread > 0, spread, 1)
    shown = np.union1d(evenly(len(vectors), _MOST_LINES), [best, worst])
    _draw_tree_lines(ax, heights[shown])
    _draw_upright_axes(ax, _end_texts(graph, vectors, best), _end_texts(graph, vectors, worst))
    _name_upright_axes(ax, graph, products)
    which = f"{len(shown):,} of the trees" if len(shown) < len(vectors) else "each tree"
    ax.set_xlabel(f"A line for {which}, coloured by the first weight", size=8, color=GREY)
    ax.grid(False)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def _draw_tree_lines(ax: Axes, heights: np.ndarray) -> None:
    from matplotlib.collections import LineCollection

    heights = np.random.default_rng(0).permutation(heights)  # so that no colour covers the others
    lines = [np.column_stack([np.arange(len(row)), row]) for row in heights]
    width = np.clip(12 / np.sqrt(len(lines)), 0.4, 1.5)
    alpha = np.clip(8 / np.sqrt(len(lines)), 0.4, 0.9)
    ax.add_collection(LineCollection(lines, array=heights[:, 0], linewidths=width, alpha=alpha))


def _end_texts(graph: Graph, vectors: np.ndarray, trees: np.ndarray) -> list[str]:
    """Write, for each weight, the total of its tree in `trees`."""
    return [
        total_text(totals[tree], maximized=name in graph.maximized, beside=totals, grouped=True)
        for name, totals, tree in zip(graph.weight_names, vectors.T, trees)
    ]


def _draw_upright_axes(ax: Axes, below: list[str], above: list[str]) -> None:
    """Draw each axis with its best total below it and its worst above."""
    letters = np.maximum(list(map(len, below)), list(map(len, above))) + 1
    widest_pair = (letters[1:] + letters[:-1]).max()
    rotation, room = 0, 0.08
    if widest_pair / 2 * len(letters) > _LETTERS_ACROSS:
        rotation, room = 90, 0.05 * letters.max()
    for place, (low, high) in enumerate(zip(below, above)):
        ax.plot([place, place], [0, 1], color=GREY, linewidth=0.8)
        ax.text(place, -0.02, low, ha="center", va="top", size=7, rotation=rotation)
        ax.text(place, 1.02, high, ha="center", va="bottom", size=7, rotation=rotation)
    ax.set_yticks([0, 1], ["best", "worst"])
    ax.set(xlim=(-0.4, len(below) - 0.6), ylim=(-room, 1 + room))


def _name_upright_axes(ax: Axes, graph: Graph, products: Collection[str]) -> None:
    """Write the names beneath the axes: in several lines, or slanted if a word is too long."""
    names = []
    for name in graph.weight_names:
        text = literal(name, 24)
        if name in products:
            text += " (product)"
        elif name in graph.maximized:
            text += " (max.)"
        names.append(text)
    room = _LETTERS_ACROSS // len(names)
    if any(text_width(word) > room for name in names for word in name.split()):
        ax.set_xticks(range(len(names)), names, size=8, rotation=40, ha="right")
    else:
        ax.set_xticks(range(len(names)), [textwrap.fill(name, room) for name in names], size=8)


def colour_bar(ax: Axes, colours: Any, label: str, ticks: Any) -> None:
    """Put a slim colour bar beside a map or a matrix."""
    bar = ax.figure.colorbar(colours, ax=ax, label=label, shrink=0.7, fraction=0.04, ticks=ticks)
    if bar.solids is not None:
        bar.solids.set_edgecolor("face")  # or PDF viewers show seams between the shades


def plot_shared(ax: Axes, numbers: np.ndarray, shared: np.ndarray) -> None:
    """Draw a matrix: `shared[i, j]` edges are in both the trees `numbers[i]` and `numbers[j]`."""
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator

    most = shared.max()
    least = min(shared.min(), most - 1)
    palette = colormaps["Purples"].resampled(_SHADES)
    image = ax.imshow(
        shared, cmap=palette, origin="lower", vmin=least, vmax=most, interpolation="none"
    )
    ticks = MaxNLocator(4, integer=True)
    colour_bar(ax, image, "edges in both", ticks)
    numbered = len(numbers) <= _MOST_NUMBERED
    places = evenly(len(numbers), _MOST_NUMBERED if numbered else 5)
    ax.set_xticks(places, numbers[places])
    ax.set_yticks(places, numbers[places])
    ax.set(xlabel="tree", ylabel="tree", title="Edges that two trees share")
    ax.grid(False)
    if numbered:
        for (i, j), count in np.ndenumerate(shared):
            ink = "white" if count > least + 0.6 * (most - least) else "black"
            ax.text(j, i, str(count), ha="center", va="center", size=7, color=ink, in_layout=False)
