"""The result of `scaling`, and the paper's bounds that it is set against."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from edgebias._checks import one_of
from edgebias._errors import counted
from edgebias._output import (
    Columns,
    Marked,
    axes_or_new,
    cell_text,
    save_figure,
    with_fonts,
    write_csv,
    write_tables,
)
from edgebias._runs import Result, Run
from edgebias.runtime._experiments.design import joined
from edgebias.runtime._experiments.scaling_exponents import fitted_exponents
from edgebias.runtime._experiments.scaling_figures import Series, draw_runtimes, runtimes_figure
from edgebias.runtime._experiments.scaling_graphs import GOALS, goal_of
from edgebias.runtime._experiments.statistics import margin

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# The bound, and the power k of n in n^k log n.
_LINEAR, _SQUARE = ("Θ(n log n)", 1), ("Θ(n² log n)", 2)
_FRONT_BOUNDS = {"uniform": ("O(n³ log n)", 3), "biased": ("O(n² log n)", 2)}
_BOUNDS: dict[str, Mapping[str, tuple[str, int | None]]] = {
    "G1": {"uniform": _SQUARE, "biased": _LINEAR, "mixed": _LINEAR},
    "G2": {"uniform": _SQUARE, "biased": ("exponential", None), "mixed": _SQUARE},
    "G1m": _FRONT_BOUNDS,
    "G2m": _FRONT_BOUNDS,
}
_ANY_GRAPH = {"mixed": ("O(n³ log(n·w_max))", 3)}  # with one weight
_COLUMNS = {
    "graph": ("graph", ""),
    "nodes": ("n", "d"),
    "mutation": ("mutation", ""),
    "runs": ("runs", "d"),
    "finished": ("finished", "d"),
    "mean": ("mean", ".3g"),
    "std_error": ("std error", ".2g"),
    "exponent_over_log": ("k", ".2f"),
    "exponent_margin": ("±95%", ".2g"),
    "bound": ("paper", ""),
}


class Cell(NamedTuple):
    graph: str
    nodes: int
    mutation: str


@dataclass(frozen=True, eq=False, repr=False)
class Scaling(Result):
    """Iterations to the optimum, the corners or the whole front, by graph, size and mutation."""

    _cells: Mapping[Cell, np.ndarray]  # a row for each run: iterations, finished
    _run: Run

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The table of runs.csv. An unfinished run has the cap as its iterations."""
        import pandas as pd

        rows = [
            (*cell, run, iterations, bool(finished))
            for cell, runs in self._cells.items()
            for run, (iterations, finished) in enumerate(runs.tolist())
        ]
        return pd.DataFrame(rows, columns=[*Cell._fields, "run", "iterations", "finished"])

    @cached_property
    def means(self) -> pd.DataFrame:
        """The table of summary.csv. A setting with an unfinished run has no mean.

        `exponent` is the slope of log mean against log n, and `exponent_over_log` that of
        mean / ln n, which estimates the k of a bound n^k log n. Both use the sizes with a mean,
        and share `exponent_margin`. A single run gives no margin, and so no exponent.
        `until` says what ended the runs: "optimum", "supported" or "exact".
        """
        import pandas as pd

        table = pd.DataFrame([_describe(cell, runs) for cell, runs in self._cells.items()])
        series = table.groupby(["graph", "mutation"], sort=False)
        return pd.concat(
            rows.assign(
                **self._exponents(rows),
                bound=self._bound(graph, mutation)[0],
                until=self._goal(graph),
            )
            for (graph, mutation), rows in series
        )

    def to_frame(self) -> pd.DataFrame:
        """Return `runs`."""
        return self.runs

    def summary(self) -> str:
        """Count the unfinished runs, and name the quickest mutation on each graph."""
        unfinished, cap = int((~self.runs["finished"]).sum()), self._run.settings["iterations"]
        runs = counted(len(self.runs), "run")
        sentences = [f"{runs}, of which {unfinished:,} hit the cap of {cap:,} iterations."]
        if unfinished:
            sentences.append("Their settings have no mean, and count in no exponent.")
        nodes = max(self._run.settings["nodes"])
        largest = self.means[self.means["nodes"] == nodes]
        clear: dict[str, list[str]] = {}  # the graphs on which each mutation leads
        close: dict[str, list[str]] = {}
        for graph, rows in largest.groupby("graph", sort=False):
            if (best := _least_mean(rows)) is not None:
                leaders = clear if _leads_clearly(best, rows) else close
                leaders.setdefault(cell_text(best["mutation"], ""), []).append(graph)
        for leaders, lead in ((clear, "by more than"), (close, "but within")):
            if leaders:
                who = ", and ".join(f"{name} on {joined(on)}" for name, on in leaders.items())
                sentences.append(f"The quickest at n = {nodes}, {lead} the 95% margins, is {who}.")
        return " ".join(sentences)

    def plot(self, ax: Axes | None = None, *, graph: str | None = None) -> Axes:
        """Draw the runtimes on one graph, by default the first, against n."""
        names = self._run.settings["graphs"]
        graph, ax = one_of("graph", graph or names[0], names), axes_or_new(ax)
        draw_runtimes(ax, self._series(graph))
        return with_fonts(ax)

    def _shown_table(self) -> pd.DataFrame:
        return self.means[[*_COLUMNS, "until"]]

    def _goal(self, graph: str) -> str:
        return goal_of(self._run.settings, graph)

    def _exponents(self, rows: pd.DataFrame) -> dict[str, float]:
        """Fit the exponents of one mutation on one graph, at the sizes that have a mean."""
        known = rows[rows["mean"] > 0]
        cells = map(Cell._make, known[list(Cell._fields)].to_numpy())
        runtimes = [self._cells[cell][:, 0] for cell in cells]
        return fitted_exponents(known["nodes"].to_numpy(), runtimes)

    def _series(self, graph: str) -> list[Series]:
        table = self.means[self.means["graph"] == graph]
        mutations = table.groupby("mutation", sort=False)
        goal = GOALS[self._goal(graph)]
        return [
            Series(graph, goal, name, rows, *self._bound(graph, name)) for name, rows in mutations
        ]

    def _bound(self, graph: str, name: str) -> tuple[str | None, int | None]:
        """Return the paper's bound and its power of n. They hold for its own formula only."""
        record = next(r for r in self._run.settings["mutations"] if r["name"] == name)
        model = record["model"]
        papers = model is None or (model.get("family"), model.get("ranking")) == ("paper", "order")
        if not papers or record["temper"] is not None or record["probabilities"] is not None:
            return None, None
        general = _ANY_GRAPH if self._goal(graph) == "optimum" else {}
        return _BOUNDS.get(graph, general).get(record["mutation"], (None, None))

    def _write(self, folder: Path) -> None:
        write_csv(folder / "runs.csv", self.runs)
        write_csv(folder / "summary.csv", self.means)
        table, columns, caption = scaling_table(self)
        caption += " The least mean is bold, and has a * if its 95% interval lies below the others."
        write_tables(folder, "summary", table, columns, caption, group_by=["graph"])

    def _draw(self, folder: Path) -> None:
        figure = runtimes_figure(list(map(self._series, self._run.settings["graphs"])))
        save_figure(figure, folder / "scaling.png")


def _describe(cell: Cell, runs: np.ndarray) -> dict[str, Any]:
    iterations, finished = runs[:, 0].astype(float), runs[:, 1] == 1
    mean = std_error = math.nan
    if finished.all():
        mean = iterations.mean()
        if len(runs) > 1:
            std_error = iterations.std(ddof=1) / math.sqrt(len(runs))
    median = np.median(np.where(finished, iterations, np.inf))
    return cell._asdict() | {
        "runs": len(runs),
        "finished": int(finished.sum()),
        "mean": mean,
        "std_error": std_error,
        "ci_low": np.maximum(mean - margin(iterations), 0),
        "ci_high": mean + margin(iterations),
        "median": median if np.isfinite(median) else math.nan,
        "mean_at_least": math.nan if finished.all() else iterations.mean(),
    }


def _least_mean(rows: pd.DataFrame) -> pd.Series | None:
    """Find the row with the least mean, unless unfinished runs leave it open which that is."""
    if len(rows) < 2 or rows["mean"].isna().all():
        return None
    best = rows.loc[rows["mean"].idxmin()]
    return None if (rows["mean_at_least"] < best["mean"]).any() else best


def _leads_clearly(best: pd.Series, rows: pd.DataFrame) -> bool:
    """Say whether the best row's interval lies below all others of its graph and size."""
    others = rows.drop(best.name)
    return bool((best["ci_high"] < others["ci_low"].fillna(others["mean_at_least"])).all())


def scaling_table(result: Scaling) -> tuple[pd.DataFrame, Columns, str]:
    """Return the means as people read them: the table, its columns and its caption."""
    table = result.means.astype({"mean": object})
    for _, rows in result.means.groupby(["graph", "nodes"]):
        if (best := _least_mean(rows)) is not None:
            marks = "*" if _leads_clearly(best, rows) else ""
            table.at[best.name, "mean"] = Marked(best["mean"], best=True, marks=marks)
    # An exponent means nothing where growth is exponential.
    hidden = table["bound"] == "exponential"
    table.loc[hidden, ["exponent_over_log", "exponent_margin"]] = math.nan
    return table, _COLUMNS, f"Iterations to {_goals(table)}, and the fitted k of nᵏ log n."


def _goals(means: pd.DataFrame) -> str:
    """Say what ended the runs, and on which graphs if that differs."""
    graphs = means.groupby("until", sort=False)["graph"].unique()
    if len(graphs) == 1:
        return GOALS[graphs.index[0]]
    return " or ".join(f"{GOALS[goal]} (on {joined(list(on))})" for goal, on in graphs.items())
