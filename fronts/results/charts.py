"""Charts of a set of trees: their totals, and the edges that pairs of them share."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from edgebias._graph import Graph, signs
from edgebias._output import GREY, colour, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 600
_MOST_NUMBERED = 10  # trees whose shared edges are written into the cells


def evenly(count: int, most: int) -> np.ndarray:
    """At most `most` of the numbers below `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def plot_points(ax: Axes, graph: Graph, vectors: np.ndarray) -> None:
    """Up to three weights: the third is the colour."""
    names = [
        literal(name) + " (maximised)" * (name in graph.maximized) for name in graph.weight_names
    ]
    ax.set_xlabel(names[0])
    ax.locator_params("x", nbins=5)  # long numbers would run into each other
    if graph.objectives == 1:
        ax.scatter(vectors[:, 0], np.zeros(len(vectors)), color=colour(0), label="found")
        ax.set_yticks([])
        return
    ax.set_ylabel(names[1])
    (x, y), size = vectors.T[:2], float(np.clip(4000 / len(vectors), 4, 24))
    if graph.objectives == 2:
        ax.scatter(x, y, s=size, color=colour(0), linewidths=0, label="found")
    else:
        dots = ax.scatter(x, y, c=vectors[:, 2], s=size, linewidths=0)
        ax.figure.colorbar(dots, ax=ax, label=names[2])


def plot_parallel(ax: Axes, graph: Graph, vectors: np.ndarray) -> None:
    """Any number of weights: an upright axis for each, best at the bottom, and a line a tree."""
    from matplotlib.collections import LineCollection

    losses, places = vectors * signs(graph), np.arange(graph.objectives)
    best, worst = losses.min(axis=0), losses.max(axis=0)
    shown = np.union1d(evenly(len(losses), _MOST_LINES), [losses.argmin(0), losses.argmax(0)])
    shown = np.random.default_rng(0).permutation(shown)  # so that no colour covers the others
    heights = (losses[shown] - best) / np.where(worst > best, worst - best, 1)
    lines = list(np.dstack(np.broadcast_arrays(places, heights)))
    width, alpha = np.clip([12 / np.sqrt(len(shown)), 8 / np.sqrt(len(shown))], 0.4, [1.5, 0.9])
    ax.add_collection(LineCollection(lines, array=heights[:, 0], linewidths=width, alpha=alpha))
    turn = 0 if graph.objectives <= 6 else 90
    for place, low, high in zip(places.tolist(), best * signs(graph), worst * signs(graph)):
        ax.plot([place, place], [0, 1], color=GREY, linewidth=0.8)
        for height, total, side in ((-0.02, low, "top"), (1.02, high, "bottom")):
            ax.text(place, height, _short(total), ha="center", va=side, size=7, rotation=turn)
    joint, room = (" ", 0.36) if turn else ("\n", 0.08)
    names = [
        literal(name, 18) + f"{joint}(max.)" * (name in graph.maximized)
        for name in graph.weight_names
    ]
    slanted = bool(turn) or max(map(len, graph.weight_names)) * graph.objectives > 40
    ax.set_xticks(places, names, rotation=40 * slanted, ha="right" if slanted else "center", size=9)
    ax.set_yticks([0, 1], ["best", "worst"])
    ax.set(xlim=(-0.4, places[-1] + 0.4), ylim=(-room, 1 + room))
    some = f"{len(shown):,} of the trees" if len(shown) < len(vectors) else "each tree"
    ax.set_xlabel(f"A line for {some}, coloured by the first weight", size=8, color=GREY)
    ax.grid(False)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def _short(total: float) -> str:
    return re.sub(
        r"e\+?(-?)0?", r"e\1", f"{total:.5g}" if 0.01 <= abs(total) < 1e5 else f"{total:.4g}"
    )


def plot_shared(ax: Axes, numbers: np.ndarray, shared: np.ndarray) -> None:
    """`shared[i, j]` edges are in both the trees `numbers[i]` and `numbers[j]`."""
    from matplotlib.ticker import MaxNLocator

    least, most = min(shared.min(), shared.max() - 1), shared.max()
    image = ax.imshow(shared, cmap="Purples", origin="lower", vmin=least, vmax=most)
    ticks = MaxNLocator(6, integer=True)
    ax.figure.colorbar(image, ax=ax, label="edges in both", shrink=0.7, fraction=0.04, ticks=ticks)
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
