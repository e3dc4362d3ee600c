"""The `pick` command: one tree of a front."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from edgebias._checks import whole_number
from edgebias._errors import InputError, counted
from edgebias._graph import signs
from edgebias._output import PathLike, literal, number_text, panels, rendered, write_bytes
from edgebias.fronts.choice.export import PICTURES, check_target, write_tree
from edgebias.fronts.choice.limits import Limit, excess, knee, read_limits, weight_number
from edgebias.fronts.choice.loading import load_front
from edgebias.fronts.results import TreeSet, tree_columns

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes

Limits = Mapping[str, float] | Sequence[str] | str | None


@dataclass(frozen=True, eq=False, repr=False)
class Choice:
    """The result of `pick`.

    Attributes
    ----------
    front : the front that the tree is from
    tree : int
        Its number there, and in front.csv.
    """

    front: TreeSet
    tree: int
    _reason: str

    @property
    def edges(self) -> np.ndarray:
        """The tree's edge indices in `front.graph`."""
        return self.front.tree(self.tree)

    @property
    def totals(self) -> dict[str, float]:
        """The sum of each weight over the tree."""
        return dict(zip(self.front.graph.weight_names, self.front.vectors[self.tree].tolist()))

    def summary(self) -> str:
        """Say which tree this is and why, and its totals beside the front's range."""
        graph, trees = self.front.graph, self.front.differences
        lines = [f"Tree {self.tree} is {self._reason}."]
        for (name, total), column in zip(self.totals.items(), self.front.vectors.T):
            span = f"the front has {number_text(column.min())} to {number_text(column.max())}"
            notes = "; ".join(["maximised"] * (name in graph.maximized) + [span] * (len(trees) > 1))
            lines.append(f"  {name}: {number_text(total)}" + f"  ({notes})" * bool(notes))
        if len(trees) > 1:
            held = np.isin(np.arange(graph.edges), self.edges)[:, None] + 0.0
            shared = np.delete(trees.sums(held), self.tree)
            counts = " to ".join(f"{count:,.0f}" for count in sorted({shared.min(), shared.max()}))
            lines.append(f"It shares {counts} of its {trees.size:,} edges with each other tree.")
        return "\n".join(lines)

    def to_frame(self) -> pd.DataFrame:
        """Return the tree's edges as a table of u, v, the weights and the other columns."""
        import pandas as pd

        return pd.DataFrame(tree_columns(self.front.graph, self.edges))

    def to_networkx(self) -> nx.Graph:
        """Return the tree as a NetworkX graph, with its labels, weights and other columns."""
        return self.front.to_networkx(self.tree)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the tree over the faint candidate edges, under its totals."""
        ax = self.front.plot_tree(self.tree, ax)
        totals = [
            f"{literal(name, 24)} {total:,.{8 if abs(total) < 1e8 else 13}g}"
            for name, total in self.totals.items()
        ]
        rows = (", ".join(totals[i : i + 3]) for i in range(0, len(totals), 3))
        ax.set_title(f"Tree {self.tree}: " + ",\n".join(rows), size=11)
        return ax

    def save(self, out: PathLike) -> None:
        """Write the tree as a graph file, GeoJSON or a picture, by the extension of `out`."""
        path = Path(out)
        if check_target(path, self.front.graph) not in PICTURES:
            write_tree(self.front.graph, self.edges, path)
            return
        figure, (ax,) = panels(1, size=(7.4, 6.4))
        self.plot(ax)
        write_bytes(path, rendered(figure, path.name.lower())[path.name.lower()])

    def __repr__(self) -> str:
        return f"<Choice: tree {self.tree}, with {_totals_text(self)}>"


def pick(
    front: TreeSet | PathLike,
    *,
    at_most: Limits = None,
    at_least: Limits = None,
    best: str | None = None,
    tree: int | None = None,
    out: PathLike | Sequence[PathLike] | None = None,
) -> Choice:
    """Take one tree from a front: the best within limits, a given one, or by default the knee.

    Parameters
    ----------
    front : path, or the result of `front`, `solve` or `load_front`
    at_most, at_least : mapping of str to float, optional
        Limits on the totals, by the weights' names. Texts such as "cost=500" do as well. If no
        tree meets them, the error names the nearest.
    best : str, optional
        Of the trees within the limits, take the best in this weight. If the limits leave just one
        weight free, that is the default. Otherwise the knee is taken: the least sum of the
        totals, each scaled from 0 at its best to 1 at its worst.
    tree : int, optional
        Take the tree of this number instead.
    out : path or list of paths, optional
        Files for the tree: an edge table or another graph file, .geojson, .png, .pdf or .svg.

    Examples
    --------
    >>> from edgebias import Graph
    >>> from edgebias.estimation import front
    >>> weights = [(1, 9), (4, 4), (9, 1)]
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], weights, weight_names=["cost", "risk"])
    >>> pick(front(triangle, "exact"), at_most={"cost": 12}, best="risk").totals
    {'cost': 10.0, 'risk': 10.0}
    """
    if tree is not None and (at_most or at_least or best is not None):
        raise InputError(
            "--tree names the tree itself. Leave out --best and the limits, or --tree."
        )
    if not isinstance(front, TreeSet | str | os.PathLike):
        raise InputError("pick takes a folder, or the result of front, solve or load_front.")
    trees, folder = (
        (front, None) if isinstance(front, TreeSet) else (load_front(front), Path(front))
    )
    paths = list(map(Path, [out] if isinstance(out, str | os.PathLike) else out or []))
    for path in paths:
        check_target(path, trees.graph, folder)
    if tree is None:
        choice = _chosen(trees, read_limits(trees.graph, at_most, at_least), best)
    else:
        tree = whole_number("--tree", tree, 0, len(trees) - 1)
        choice = Choice(trees, tree, f"one of {counted(len(trees), 'tree')}")
    for path in paths:
        choice.save(path)
    return choice


def _chosen(front: TreeSet, limits: list[Limit], best: str | None) -> Choice:
    graph, missed = front.graph, excess(front.vectors, limits)
    free = set(range(graph.objectives)) - {limit.weight for limit in limits}
    weight = free.pop() if len(free) == 1 else None
    if best is not None:
        weight = weight_number(graph, "--best", best)
    losses, among = front.vectors * signs(graph), np.flatnonzero(missed == missed.min())
    if weight is not None:
        among = among[losses[among, weight] == losses[among, weight].min()]
    reason = "the knee" if weight is None else f"the best in {graph.weight_names[weight]}"
    wanted = " and ".join(limit.text(graph) for limit in limits)
    if limits:
        reason += f" among the trees with {wanted} ({(missed == 0).sum():,} of {len(front):,})"
    else:
        reason = f"{reason} of the {len(front):,} trees" if len(front) > 1 else "the only tree"
    choice = Choice(front, int(among[knee(losses[among])]), reason)
    if missed.min() > 0:
        raise InputError(
            f"No tree of this front has {wanted}. The nearest is tree {choice.tree}, with "
            f"{_totals_text(choice)}. Loosen the limits, or take it with --tree {choice.tree}."
        )
    return choice


def _totals_text(choice: Choice) -> str:
    return " and ".join(f"{name} {number_text(total)}" for name, total in choice.totals.items())
