"""The result of `compare`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._checks import one_of
from edgebias._errors import counted
from edgebias._output import Columns, axes_or_new, save_figure, write_csv, write_tables
from edgebias._runs import Arrays, Result, Run, progress_bar
from edgebias.runtime._experiments import compare_figures as figures
from edgebias.runtime._experiments.compare_tables import SETTING, means_table, tests_table
from edgebias.runtime._experiments.design import Design, Setting
from edgebias.runtime._experiments.trials import Instance, Trial
from edgebias.runtime._solve import REFERENCES, best_known, distances, marks

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_HEADINGS = {
    "graph": ("graph", ""),
    "nodes": ("n", "d"),
    "graphs": ("graphs", "d"),
    "mutation": ("mutation", ""),
    "hypervolume_gap": ("HV gap", ".5f"),
    "hypervolume_gap_margin": ("±95%", ".5f"),
    "igd_plus": ("IGD+", ".5f"),
    "epsilon": ("epsilon", ".5f"),
    "share_found": ("found", ".1%"),
    "population": ("trees", ",.0f"),
    "seconds": ("seconds", ".3f"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Runs of several mutations, paired by graph and starting tree."""

    _outcomes: Mapping[Trial, Arrays]
    _references: Mapping[Instance, Arrays]
    _run: Run

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The table of runs.csv: the indicators of each run's final population."""
        import pandas as pd

        rows = []
        with progress_bar("Measuring", len(self._outcomes)) as advance:
            for instance, trials in groupby(self._outcomes, lambda trial: trial.on):
                for row in self._rows(instance, list(trials)):
                    rows.append(row)
                    advance(1)
        return pd.DataFrame(rows)

    @cached_property
    def means(self) -> pd.DataFrame:
        """The table of summary.csv: each indicator's mean, 95% margin and median.

        The margin is over the graphs of a class or, on a single graph, over its runs.
        """
        return means_table(self.runs, SETTING)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """The table of tests.csv: Wilcoxon's paired test, with Holm's correction.

        It pairs the graphs of a class or, on a single graph, its runs. The correction covers all
        pairs of mutations for one class and indicator. `better` names the winner where the
        corrected p is below 0.05.
        """
        return tests_table(self.runs, SETTING)

    @cached_property
    def overall(self) -> pd.DataFrame:
        """The table of overall.csv: `means` over all given graphs, if there are several."""
        return means_table(self._overall_runs(self.runs), [])

    @cached_property
    def overall_tests(self) -> pd.DataFrame:
        """The table of overall_tests.csv: `tests` over all given graphs, if there are several."""
        return tests_table(self._overall_runs(self.runs), [])

    @cached_property
    def history(self) -> pd.DataFrame:
        """The table of history.csv: each run's hypervolume gap at ten iterations a decade."""
        import pandas as pd

        trials = pd.DataFrame(list(self._outcomes))
        table = trials.loc[trials.index.repeat(len(self._marks))].reset_index(drop=True)
        gaps = np.concatenate([self._gaps(trial) for trial in self._outcomes])
        return table.assign(iteration=np.tile(self._marks, len(trials)), hypervolume_gap=gaps)

    @cached_property
    def seconds(self) -> pd.DataFrame:
        """The table of seconds.csv: `history`, with each run's processor time so far.

        Unlike the other tables, it depends on the machine.
        """
        seconds = np.concatenate([self._seconds(trial) for trial in self._outcomes])
        return self.history.assign(seconds=seconds.round(6))

    def to_frame(self) -> pd.DataFrame:
        """Return `runs`."""
        return self.runs

    def summary(self) -> str:
        text = (
            f"{counted(len(self._outcomes), 'run')} of {counted(self._marks[-1], 'iteration')}, "
            f"measured against {REFERENCES[self._reference]}."
        )
        sentences = [text, *self._design.findings(self.tests, self.overall_tests)]
        if empty := int((self.runs["hypervolume"] == 0).sum()):
            sentences.append(
                f"{counted(empty, 'run')} ended too far from the front to have any hypervolume: "
                "see IGD+, or use more --iterations."
            )
        return " ".join(sentences)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        graph: str | None = None,
        nodes: int | None = None,
        against: str = "iterations",
    ) -> Axes:
        """Draw the convergence on one graph or class, by default the first.

        The gap is drawn `against` "iterations" or "seconds".
        """
        settings = list(self._design.graphs)
        for i, (name, value) in enumerate((("graph", graph), ("nodes", nodes))):
            if value is not None:
                chosen = one_of(name, str(value), {str(setting[i]): None for setting in settings})
                settings = [setting for setting in settings if str(setting[i]) == chosen]
        timed = one_of("against", against, ("iterations", "seconds")) == "seconds"
        ax = axes_or_new(ax)
        figures.draw_convergence(ax, self._convergence(settings[0], timed))
        ax.legend(frameon=False, fontsize="small")
        return ax

    @cached_property
    def _design(self) -> Design:
        return Design.of(self._run)

    @cached_property
    def _marks(self) -> list[int]:
        return marks(self._run.settings["iterations"])

    @property
    def _reference(self) -> str:
        return str(self._run.settings["reference"])

    def _gaps(self, trial: Trial) -> np.ndarray:
        volume = self._references[trial.on]["sweep_hypervolume"]
        return volume - self._outcomes[trial]["hypervolume"]

    def _seconds(self, trial: Trial) -> np.ndarray:
        """The runs in a folder of format 1 were not timed."""
        return self._outcomes[trial].get("seconds", np.full(len(self._marks), np.nan))

    def _rows(self, instance: Instance, trials: list[Trial]) -> Iterator[dict[str, Any]]:
        reference = self._references[instance]
        low, width = reference["box"]
        fronts = [(self._outcomes[trial]["vectors"] - low) / width for trial in trials]
        best = best_known([(reference["sweep"] - low) / width, *fronts])
        for trial, points in zip(trials, fronts):
            outcome = self._outcomes[trial]
            row = trial._asdict() | {
                "iterations": self._marks[-1],
                "population": len(points),
                "hypervolume": outcome["hypervolume"][-1],
                "hypervolume_gap": self._gaps(trial)[-1],
                **distances(points, best),
            }
            if self._reference == "exact":
                row["share_found"] = float(outcome["share_found"])
            yield row

    def _overall_runs(self, runs: pd.DataFrame) -> pd.DataFrame:
        together = set(self._design.overall)
        return runs[[setting in together for setting in zip(runs["graph"], runs["nodes"])]]

    def _trials_on(self, *prefix: str | int) -> dict[str, list[Trial]]:
        """By mutation, the runs on a class or on one of its graphs."""
        found: dict[str, list[Trial]] = {}
        for trial in self._outcomes:
            if trial[: len(prefix)] == prefix:
                found.setdefault(trial.mutation, []).append(trial)
        return found

    def _convergence(self, setting: Setting, timed: bool = False) -> figures.Convergence:
        trials = self._trials_on(*setting)
        gaps = {name: np.array(list(map(self._gaps, own))) for name, own in trials.items()}
        seconds = {name: np.array(list(map(self._seconds, own))) for name, own in trials.items()}
        clock = seconds if timed else None
        return figures.Convergence(setting, np.array(self._marks), gaps, clock, self._reference)

    def _attainment(self, setting: Setting) -> figures.Attainment:
        trials = self._trials_on(*setting, 0)
        fronts = {name: [self._outcomes[t]["vectors"] for t in own] for name, own in trials.items()}
        reference = self._references[Instance(*setting, 0)]
        of_several = self._design.graphs[setting] > 1
        return figures.Attainment(setting, fronts, reference, self._reference, of_several)

    def _write(self, folder: Path) -> None:
        tables = {"runs": self.runs, "summary": self.means, "tests": self.tests}
        tables |= {"history": self.history, "seconds": self.seconds}
        if self._design.overall:
            tables |= {"overall": self.overall, "overall_tests": self.overall_tests}
        for name, table in tables.items():
            write_csv(folder / f"{name}.csv", table)
        write_tables(folder, "summary", *comparison_table(self, timed=False))

    def _draw(self, folder: Path) -> None:
        settings = list(self._design.graphs)
        figure = figures.convergence_figure(settings, self._convergence)
        save_figure(figure, folder / "convergence.png")
        flat = [s for s in settings if len(self._references[Instance(*s, 0)]["weight_names"]) == 2]
        if flat:
            figure = figures.attainment_figure(flat, self._attainment)
            save_figure(figure, folder / "attainment.png")


def comparison_table(result: Comparison, timed: bool) -> tuple[pd.DataFrame, Columns, str]:
    """The means as people read them: the table, its columns and its caption."""
    import pandas as pd

    design, means = result._design, result.means
    runs = result.runs.assign(seconds=[result._seconds(trial)[-1] for trial in result._outcomes])
    table = means.assign(
        graphs=[design.graphs[setting] for setting in zip(means["graph"], means["nodes"])],
        seconds=runs.groupby([*SETTING, "mutation"], sort=False)["seconds"].mean().to_numpy(),
    ).astype({"nodes": object})
    if design.overall:
        seconds = result._overall_runs(runs).groupby("mutation", sort=False)["seconds"].mean()
        overall = result.overall.assign(graph="all given", nodes=None, graphs=len(design.overall))
        table = pd.concat([table, overall.assign(seconds=seconds.to_numpy())], ignore_index=True)
    shown = [name for name in _HEADINGS if name in table and (timed or name != "seconds")]
    caption = (
        f"Means after {counted(result._marks[-1], 'iteration')}, against "
        f"{REFERENCES[result._reference]}. Lower is better in HV gap, IGD+ and epsilon. "
        "The margin is over the graphs or, for a single graph, over its runs."
    )
    return table, {name: _HEADINGS[name] for name in shown}, caption
