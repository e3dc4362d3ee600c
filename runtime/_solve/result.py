"""The result of `solve`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from edgebias._errors import counted
from edgebias._output import (
    GREY,
    axes_or_new,
    colour,
    literal,
    panels,
    save_figure,
    total_text,
    with_fonts,
    write_csv,
)
from edgebias.fronts.problem import Problem
from edgebias.fronts.results import TreeSet
from edgebias.runtime._solve.gap_figures import gap_axes
from edgebias.runtime._solve.indicators import REFERENCES
from edgebias.runtime._solve.running import SolveOutcome, SolveSettings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_ENDINGS = {
    "time": "Time ran out; preparing the search counts too.",
    "interrupt": "It was interrupted.",
    "size": "It stopped there, as each further tree takes much memory.",
}
_GO_ON = "To go on, name those two flags yourself, with --iterations and --trees changes."


@dataclass(frozen=True, eq=False, repr=False)
class Solution(TreeSet):
    """The final population of a run.

    Attributes
    ----------
    graph : Graph
    trees : array of shape (population, n - 1)
        The edge indices of each tree.
    vectors : array of shape (population, objectives)
        The trees' totals, from the best first weight on. None dominates another.
    iterations : int
        The number of children made.
    exchanges : int
        The number of exchanges that were weighed for them, kept or not. For an operator of your
        own, it counts the edges by which the children differ from their parents.
    stopped : {"iterations", "time", "target", "size", "interrupt"}
        Why the run ended.
    seconds : float
        How long the search took.
    """

    iterations: int
    exchanges: int
    stopped: str
    seconds: float
    _problem: Problem
    _settings: SolveSettings
    _outcome: SolveOutcome

    @property
    def history(self) -> pd.DataFrame:
        """The table of history.csv: the population at ten iterations a decade, and at the end."""
        return self.timings.drop(columns="seconds")

    @property
    def timings(self) -> pd.DataFrame:
        """The table of seconds.csv: `history`, with the seconds that the search had taken."""
        import pandas as pd

        return pd.DataFrame(self._outcome.history)

    @property
    def gap(self) -> float:
        """The reference front's hypervolume less the population's."""
        return float(self._outcome.history["hypervolume_gap"][-1])

    @property
    def share_found(self) -> float:
        """The share of the reference front's points that the population holds."""
        return self._outcome.yardstick.share_found(self._outcome.found.vectors)

    def summary(self) -> str:
        settings, parts = self._settings, []
        mutation = settings.strategy.label
        if settings.bare:
            start = counted(self._outcome.started_with, "tree")
            parts.append(f"Chose --mutation {mutation} and --start sweep ({start}).")
        if self.graph.objectives == 1:
            total = total_text(self.vectors[0, 0], maximized=bool(self.graph.maximized))
            algorithm, found = "The (1+1) EA", f"a tree of weight {total}"
        else:
            algorithm, found = "GSEMO", counted(len(self), "tree")
        parts.append(
            f"{algorithm} with {mutation} mutation found {found} in {self.iterations:,} iterations "
            f"({counted(self.exchanges, 'exchange')}, {self.seconds:.2f} s)."
        )
        if self.stopped in _ENDINGS:
            parts.append(_ENDINGS[self.stopped])
        if self.stopped == "size" and settings.bare:
            parts.append(_GO_ON)
        parts += self._verdicts()
        parts += self._outcome.notes
        parts += settings.strategy.notes(self._problem.settings["max_degree"])
        return " ".join(parts)

    def _verdicts(self) -> list[str]:
        """Say how the trees compare with the targets, the reference front and the sweep."""
        outcome, reference, parts = self._outcome, self._settings.reference, []
        if outcome.targets is not None:
            targets = counted(len(outcome.targets), "target point")
            parts.append(f"It covered {len(outcome.targets) - outcome.unreached:,} of {targets}.")
        if reference == "exact":
            points = counted(len(outcome.yardstick.front), "point")
            parts.append(
                f"Hypervolume gap to the exact front: {self.gap:.5f}. "
                f"It holds {self.share_found:.1%} of that front's {points}."
            )
        elif outcome.targets is None and self.graph.objectives > 1:
            parts.append(
                f"Hypervolume gap to the sweep's front: {self.gap:.5f} (below 0 beats the sweep)."
            )
        if outcome.behind_sweep and self.stopped != "target":
            is_plain_tree = self.graph.objectives == 1 and self._problem.limit is None
            rival = "minimum tree" if is_plain_tree else "sweep"
            parts.append(
                f"This is worse than the {rival} that `front` computes directly. For better "
                "trees, search for longer, or let `solve` choose the mutation, model and start."
            )
        return parts

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the totals, beside the targets or the reference front."""
        ax = super().plot(ax)
        if self.graph.objectives <= 2:
            points, targets = self._reference(), self._outcome.targets
            label = REFERENCES[self._settings.reference] if targets is None else "target"
            x = points[:, 0]
            y = points[:, 1] if self.graph.objectives == 2 else np.zeros(len(points))
            size = float(np.clip(6000 / len(x), 12, 70))
            ax.scatter(x, y, size, color=colour(4), linewidths=0, label=label, zorder=0.9)
            ax.legend(frameon=False)
        ax.set_title(f"Population after {self.iterations:,} iterations")
        return ax

    def plot_history(self, ax: Axes | None = None) -> Axes:
        """Draw the hypervolume gap, or with one weight the total, against iterations."""
        ax, history = axes_or_new(ax), self._outcome.history
        if self.graph.objectives == 1:
            name = self.graph.weight_names[0]
            ax.plot(history["iteration"], history[f"best_{name}"], ".-", color=colour(0))
            ax.axhline(self._reference()[0, 0], color=GREY, linewidth=0.8)
            ax.set_xscale("symlog", linthresh=1)
            ax.set(xlabel="iterations", ylabel=literal(name), xlim=(0, None))
        else:
            ax.plot(history["iteration"], history["hypervolume_gap"], color=colour(0))
            gap_axes(ax, history["hypervolume_gap"], self._settings.reference)
        ax.set_title("Convergence" if self.iterations else "No iteration was made")
        return with_fonts(ax)

    def _reference(self) -> np.ndarray:
        """Return the targets, or else the reference front, as the user's totals."""
        targets = self._outcome.targets
        return self._problem.outward(self._outcome.yardstick.front if targets is None else targets)

    def _write(self, folder: Path) -> None:
        history = self._outcome.history
        untimed = {name: column for name, column in history.items() if name != "seconds"}
        write_csv(folder / "history.csv", untimed)
        write_csv(folder / "seconds.csv", history)
        super()._write(folder)

    def _draw(self, folder: Path) -> None:
        figure, (left, right) = panels(2)
        self.plot(left)
        self.plot_history(right)
        save_figure(figure, folder / "solve.png")
        super()._draw(folder)
