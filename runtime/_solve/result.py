"""The result of `solve`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from edgebias._errors import counted
from edgebias._graph import Graph
from edgebias._output import (
    GREY,
    axes_or_new,
    colour,
    literal,
    number_text,
    panels,
    save_figure,
    write_csv,
)
from edgebias._results import TreeSet, distinct_sorted
from edgebias._runs import Run
from edgebias._trees import Trees
from edgebias.runtime._mutations import Strategy
from edgebias.runtime._solve.figures import gap_axes
from edgebias.runtime._solve.running import Outcome

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Solution(TreeSet):
    """The final population of a run.

    Attributes
    ----------
    graph : Graph
    trees : array of shape (population, n - 1)
        The edge indices of each tree.
    vectors : array of shape (population, objectives)
        Sorted by the first weight. None dominates another.
    iterations : int
        The number of children made.
    stopped : {"iterations", "time", "target", "interrupt"}
        Why the run ended.
    seconds : float
    """

    iterations: int
    stopped: str
    seconds: float
    _mutation: Strategy
    _history: Mapping[str, np.ndarray]
    _reference: np.ndarray  # the targets, or else the sweep's front
    _unreached: int | None

    @classmethod
    def of(cls, graph: Graph, outcome: Outcome, run: Run) -> Solution:
        search = outcome.search
        trees, vectors = distinct_sorted(search.trees(), search.vectors())
        return cls(
            graph,
            Trees.of(trees),
            vectors,
            run,
            iterations=search.iterations,
            stopped=outcome.stopped,
            seconds=outcome.seconds,
            _mutation=outcome.strategy,
            _history=outcome.history,
            _reference=outcome.reference,
            _unreached=outcome.unreached,
        )

    @property
    def history(self) -> pd.DataFrame:
        """The table of history.csv: the population at ten iterations a decade, and at the end."""
        import pandas as pd

        return pd.DataFrame(self._history)

    def summary(self) -> str:
        single = self.graph.objectives == 1
        found = counted(len(self), "tree")
        if single:
            found = f"a tree of weight {number_text(self.vectors[0, 0])}"
        parts = [
            f"{'The (1+1) EA' if single else 'GSEMO'} with {self._mutation.name} mutation found "
            f"{found} in {self.iterations:,} iterations ({self.seconds:.2f} s)."
        ]
        if self._unreached is not None:
            targets = counted(len(self._reference), "target point")
            parts.append(f"It covered {len(self._reference) - self._unreached:,} of {targets}.")
        elif not single:
            gap = self._history["hypervolume_gap"][-1]
            parts.append(f"Hypervolume gap to the sweep's front: {gap:.5f} (below 0 is better).")
        if self.stopped in ("time", "interrupt"):
            parts.append("Time ran out." if self.stopped == "time" else "It was interrupted.")
        return " ".join(parts + self._mutation.notes())

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the vectors, beside the targets or the weighted-sum sweep's front."""
        ax = super().plot(ax)
        if self.graph.objectives <= 2:
            label = "weighted-sum sweep" if self._unreached is None else "target"
            x, y = np.column_stack([self._reference, np.zeros(len(self._reference))]).T[:2]
            size = float(np.clip(6000 / len(x), 12, 70))
            ax.scatter(x, y, size, color=colour(4), linewidths=0, label=label, zorder=0.9)
            ax.legend(frameon=False)
        ax.set_title(f"Population after {self.iterations:,} iterations")
        return ax

    def plot_history(self, ax: Axes | None = None) -> Axes:
        """Draw the hypervolume gap, or with one objective the weight, against iterations."""
        ax, iterations = axes_or_new(ax), self._history["iteration"]
        if self.graph.objectives == 1:
            name = self.graph.weight_names[0]
            ax.plot(iterations, self._history[f"best_{name}"], ".-", color=colour(0))
            ax.axhline(self._reference.min(), color=GREY, linewidth=0.8)
            ax.set_xscale("symlog", linthresh=1)
            ax.set(xlabel="iterations", ylabel=literal(name), xlim=(0, None))
        else:
            ax.plot(iterations, self._history["hypervolume_gap"], color=colour(0))
            gap_axes(ax, self._history["hypervolume_gap"].min())
        ax.set_title("Convergence")
        return ax

    def _write(self, folder: Path) -> None:
        super()._write(folder)
        write_csv(folder / "history.csv", self._history)
        figure, (left, right) = panels(2)
        self.plot(left)
        self.plot_history(right)
        save_figure(figure, folder / "solve.png")
