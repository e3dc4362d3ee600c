"""The `pick` command: one tree of a front."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from edgebias._checks import whole_number
from edgebias._errors import InputError, counted, warn
from edgebias._formats import write_edges
from edgebias._graph import Graph, changed, signs
from edgebias._output import (
    PathLike,
    literal,
    panels,
    rendered,
    total_text,
    with_fonts,
    write_bytes,
)
from edgebias._runs import notebook_html
from edgebias.fronts.choice.bound import best_possible, is_impossible
from edgebias.fronts.choice.export import PICTURES, check_target
from edgebias.fronts.choice.limits import Limit, Wish, best_among, nearest, read_wish, within
from edgebias.fronts.choice.loading import SavedFront, load_front
from edgebias.fronts.choice.misreadings import misreading
from edgebias.fronts.choice.verdicts import how_to_settle, verdict_on_best, verdict_on_front
from edgebias.fronts.results import TreeSet, tree_columns

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes

Limits = Mapping[str, float | str] | Sequence[str] | str | None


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
    _wish: Wish = field(default_factory=Wish)

    @property
    def edges(self) -> np.ndarray:
        """The tree's edge indices in `front.graph`, with all the required ones."""
        return self.front.tree(self.tree)

    @property
    def totals(self) -> dict[str, float]:
        """The sum of each weight over the tree, or the product for a weight of `product`."""
        return dict(zip(self.front.graph.weight_names, self.front.vectors[self.tree].tolist()))

    @cached_property
    def bound(self) -> float | None:
        """The best total in the `best` weight that any tree within the limits could have.

        It is None if there is no such weight, or if the front was saved without its rules.
        """
        weight = self._wish.best
        if weight is None:
            return None
        side = int(signs(self.front.graph)[weight])
        bound = best_possible(self.front, Limit(weight, side, self._total), self._wish.limits)
        if bound is not None and side * bound > side * self._total:
            return self._total
        return bound

    @property
    def proven(self) -> bool:
        """Whether it is proven that no tree within the limits is better in the `best` weight.

        For the knee, and for a tree taken by its number, it tells whether the front is exact.
        """
        return self.front.exact if self._wish.best is None else self.bound == self._total

    @property
    def _total(self) -> float:
        return float(self.front.vectors[self.tree, self._wish.best])

    def summary(self) -> str:
        """Say which tree this is and why, its totals beside the front's, and what is proven."""
        front = self.front
        lines = [f"Tree {self.tree} is {self._reason}."]
        lines += [self._total_line(weight) for weight in range(front.graph.objectives)]
        if front.existing is not None:
            existing = int(front.existing.sum())
            new = counted(len(self.edges) - existing, "new edge")
            lines.append(f"It has {new} and {existing:,} required. Both kinds count in the totals.")
        if len(front) > 1:
            lines.append(self._shared_line())
        if self._wish.best is None:
            lines.append(verdict_on_front(front, self._wish))
        else:
            lines.append(verdict_on_best(front, self._wish, self._total, self.bound))
        return "\n".join(lines)

    def _total_line(self, weight: int) -> str:
        front = self.front
        name, totals = front.graph.weight_names[weight], front.vectors[:, weight]
        notes = []
        if name in front.products:
            notes.append("a product, maximised")
        elif name in front.graph.maximized:
            notes.append("maximised")
        if len(front) > 1:
            low, high = (self._text(weight, tree) for tree in (totals.argmin(), totals.argmax()))
            notes.append(f"the front ranges from {low} to {high}")
        line = f"  {name}: {self._text(weight, self.tree)}"
        return f"{line}  ({'; '.join(notes)})" if notes else line

    def _text(self, weight: int, tree: int | np.integer, grouped: bool = False) -> str:
        """Write a tree's total so that it is told from the others, and from beyond the limits."""
        graph, totals = self.front.graph, self.front.vectors[:, weight]
        borders = [limit.border(graph) for limit in self._wish.limits if limit.weight == weight]
        return total_text(
            totals[tree],
            maximized=graph.weight_names[weight] in graph.maximized,
            beside=np.append(totals, borders),
            grouped=grouped,
        )

    def _shared_line(self) -> str:
        trees = self.front.differences
        held = np.zeros((self.front.graph.edges, 1))
        held[self.edges] = 1
        shared = np.delete(trees.sums(held), self.tree)
        counts = " to ".join(f"{count:,.0f}" for count in sorted({shared.min(), shared.max()}))
        return f"Any other tree of the front shares {counts} of its {trees.size:,} edges."

    def to_frame(self) -> pd.DataFrame:
        """Return the tree's edges as a table of u, v, the weights and the other columns."""
        import pandas as pd

        return pd.DataFrame(tree_columns(marked_graph(self.front), self.edges))

    def to_networkx(self) -> nx.Graph:
        """Return the tree as a NetworkX graph, with its labels, weights and other columns."""
        return marked_graph(self.front).to_networkx(self.edges)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the tree over the faint candidate edges, under its totals."""
        ax = self.front.plot_tree(self.tree, ax)
        totals = [
            f"{literal(name, 24)} {self._text(weight, self.tree, grouped=True)}"
            for weight, name in enumerate(self.totals)
        ]
        rows = (", ".join(totals[i : i + 3]) for i in range(0, len(totals), 3))
        ax.set_title(f"Tree {self.tree}: " + ",\n".join(rows), size=11)
        return with_fonts(ax)

    def save(self, out: PathLike) -> None:
        """Write the tree as a graph file, GeoJSON or a picture, by the extension of `out`."""
        path = Path(out)
        if check_target(path, self.front.graph) not in PICTURES:
            write_edges(
                marked_graph(self.front),
                self.edges,
                path,
                totals=self.totals,
                products=self.front.products,
            )
            return
        figure, (ax,) = panels(1, size=(7.4, 6.4))
        self.plot(ax)
        write_bytes(path, rendered(figure, path.name.lower())[path.name.lower()])

    def _repr_html_(self) -> str:
        return notebook_html(self.summary(), self.to_frame())

    def __repr__(self) -> str:
        return f"<Choice: tree {self.tree}, with {_totals_text(self)}>"


def marked_graph(front: TreeSet) -> Graph:
    """Return the graph, with a column for the required edges unless the user's rule is one."""
    graph, existing = front.graph, front.existing
    rule = str(front._run.settings.get("require")).rpartition(" (")[0]
    if existing is None or rule in graph.attributes:
        return graph
    name = "required"
    while name in graph.attributes or name in graph.weight_names:
        name += "_edge"
    return changed(graph, attributes={**graph.attributes, name: existing})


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

    The result tells whether its tree is `proven` the best of all the graph's trees within the
    limits, and with `bound` how good another could be.

    Parameters
    ----------
    front : path, or the result of `front`, `solve`, `load_front` or `as_front`
    at_most, at_least : mapping of str to float, optional
        Limits on the totals, by the weights' names. Texts such as "cost=500" or "works=95%" do as
        well. If no tree meets them, the error names the nearest.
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
    >>> from edgebias import Graph, front
    >>> weights = [(1, 9), (4, 4), (9, 1)]
    >>> triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], weights, weight_names=["cost", "risk"])
    >>> choice = pick(front(triangle, "exact"), at_most={"cost": 12}, best="risk")
    >>> choice.totals, choice.proven
    ({'cost': 10.0, 'risk': 10.0}, True)
    >>> choice = pick(front(triangle), at_most={"cost": 12}, best="risk")  # the sweep misses it
    >>> choice.totals, choice.proven, choice.bound
    ({'cost': 5.0, 'risk': 13.0}, False, 6.0)
    """
    if tree is not None and (at_most or at_least or best is not None):
        raise InputError(
            "--tree names the tree itself. Leave out --best and the limits, or --tree."
        )
    if isinstance(front, str | os.PathLike):
        front = load_front(front)
    if not isinstance(front, TreeSet):
        raise InputError(
            "pick takes a folder, or the result of front, solve, load_front or as_front."
        )
    paths = [Path(out)] if isinstance(out, str | os.PathLike) else list(map(Path, out or []))
    for path in paths:
        check_target(path, front.graph, _folder_of(front))
    if tree is None:
        choice = _chosen(front, read_wish(front, at_most, at_least, best))
    else:
        tree = whole_number("--tree", tree, 0, len(front) - 1)
        choice = Choice(front, tree, f"one of {counted(len(front), 'tree')}")
    for path in paths:
        choice.save(path)
    return choice


def _folder_of(front: TreeSet) -> Path | None:
    """Return the folder whose files must not be replaced, if it is still there."""
    if isinstance(front, SavedFront) and (front.folder / "run.json").is_file():
        return front.folder
    return None


def _chosen(front: TreeSet, wish: Wish) -> Choice:
    losses, allowed = front.vectors * signs(front.graph), within(front.vectors, wish.limits)
    among = allowed if allowed.any() else nearest(front.vectors, wish.limits)
    tree = best_among(losses, among, wish.best)
    notes = [note for limit in wish.limits if (note := misreading(front, tree, limit))]
    choice = Choice(front, tree, _reason(front, wish, int(allowed.sum())), wish)
    if not allowed.any():
        raise _no_tree_within(choice, wish, notes)
    for note in notes:
        warn(note)
    return choice


def _reason(front: TreeSet, wish: Wish, allowed: int) -> str:
    """Say how a tree stands among those of the front, of which `allowed` are within the limits."""
    if len(front) == 1:
        return "the only tree of this front"
    kind = "the knee"
    if wish.best is not None:
        kind = f"the best in {front.graph.weight_names[wish.best]}"
    if not wish.limits:
        return f"{kind} of this front's {len(front):,} trees"
    wanted = _limits_text(front, wish)
    return f"{kind} among this front's trees with {wanted} ({allowed:,} of {len(front):,})"


def _no_tree_within(closest: Choice, wish: Wish, notes: list[str]) -> InputError:
    front, number = closest.front, closest.tree
    missed = f"No tree of this front has {_limits_text(front, wish)}"
    offer = f"The nearest is tree {number}, with {_totals_text(closest)}."
    if is_impossible(front, wish.limits):
        parts = [
            f"{missed}, and it is proven that no other tree has.",
            offer,
            f"Loosen the limits, or take it with --tree {number}.",
            *notes,
        ]
    else:
        parts = [
            f"{missed}, but it is NOT PROVEN that no other tree has.",
            offer,
            f"You can take it with --tree {number}.",
            *notes,
            how_to_settle(front, wish),
        ]
    return InputError(" ".join(parts))


def _limits_text(front: TreeSet, wish: Wish) -> str:
    return " and ".join(limit.text(front.graph) for limit in wish.limits)


def _totals_text(choice: Choice) -> str:
    *first, last = (
        f"{name} {choice._text(weight, choice.tree)}" for weight, name in enumerate(choice.totals)
    )
    return f"{', '.join(first)} and {last}" if first else last
