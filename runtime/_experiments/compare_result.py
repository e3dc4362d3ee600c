"""The result of `compare`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._checks import one_of
from edgebias._errors import counted
from edgebias._output import (
    Columns,
    axes_or_new,
    cell_text,
    save_figure,
    with_fonts,
    write_csv,
    write_tables,
)
from edgebias._runs import Arrays, Result, Run, progress_bar
from edgebias.runtime._experiments import compare_figures as figures
from edgebias.runtime._experiments.budget import Budget, Counts
from edgebias.runtime._experiments.compare_tables import (
    INDICATOR_FORM,
    SETTING,
    SHARE_FORM,
    marked_means,
    means_table,
    tests_table,
)
from edgebias.runtime._experiments.design import Design, GraphKey
from edgebias.runtime._experiments.fairness import (
    Caveat,
    budget_caveats,
    limit_caveats,
    sampling_caveats,
)
from edgebias.runtime._experiments.statistics import LEVEL
from edgebias.runtime._experiments.trials import Instance, Trial
from edgebias.runtime._solve import REFERENCES, best_known, distances, marks, sampling_error

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_COLUMNS = {
    "graph": ("graph", ""),
    "nodes": ("n", "d"),
    "graphs": ("graphs", "d"),
    "letter": ("", ""),
    "mutation": ("mutation", ""),
    "hypervolume_gap": ("HV gap", INDICATOR_FORM),
    "hypervolume_gap_margin": ("±95%", ".2g"),
    "beats": ("beats", ""),
    "igd_plus": ("IGD+", INDICATOR_FORM),
    "epsilon": ("epsilon", INDICATOR_FORM),
    "share_found": ("found", SHARE_FORM),
    "population": ("trees", ",.0f"),
    "iterations": ("iterations", ",.0f"),
    "exchanges": ("exchanges", ",.0f"),
    "seconds": ("seconds", ".2g"),
}
_COSTS = ["iterations", "exchanges", "seconds"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Runs of several contestants, paired by graph and seed.

    In all its tables, the column `mutation` holds the contestant's name.
    """

    _outcomes: Mapping[Trial, Arrays]
    _references: Mapping[Instance, Arrays]
    _run: Run
    _notes: Sequence[str] = ()  # on the contestants, for the summary
    _in_python: Sequence[str] = ()  # the contestants whose iterations are not compiled

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The table of runs.csv: the indicators of each run's final trees, and its cost."""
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
        pairs of contestants for one class and indicator. `better` names the winner where the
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

        trials, curves = pd.DataFrame(list(self._outcomes)), self._curves.values()
        lengths = [len(curve.gaps) for curve in curves]
        table = trials.loc[trials.index.repeat(lengths)].reset_index(drop=True)
        return table.assign(
            iteration=np.concatenate([curve.iterations for curve in curves]),
            hypervolume_gap=np.concatenate([curve.gaps for curve in curves]),
        )

    @cached_property
    def seconds(self) -> pd.DataFrame:
        """The table of seconds.csv: `history`, with each run's time so far.

        Without a time limit, that is processor time, and no other table depends on the machine.
        """
        seconds = np.concatenate([curve.seconds for curve in self._curves.values()])
        return self.history.assign(seconds=seconds.round(6))

    def to_frame(self) -> pd.DataFrame:
        """Return `runs`."""
        return self.runs

    def _shown_table(self) -> pd.DataFrame:
        table, columns, _ = comparison_table(self)
        texts = {
            heading: [cell_text(value, form) for value in table[name]]
            for name, (heading, form) in columns.items()
        }
        return table[[]].assign(**texts)

    def summary(self) -> str:
        """Name the winners, and say what limits the comparison."""
        sentences = [
            f"{counted(len(self._outcomes), 'run')} of {self._budget}, measured against "
            f"{self._reference_name}.",
            *self._design.findings(self.tests, self.overall_tests),
            *(caveat.with_advice() for caveat in self._caveats),
            *self._notes,
        ]
        if empty := int((self.runs["hypervolume"] == 0).sum()):
            advice = "raise --time-limit" if self._budget.timed else "use more --iterations"
            sentences.append(
                f"{counted(empty, 'run')} ended too far from the front to have any hypervolume: "
                f"see IGD+, or {advice}."
            )
        return " ".join(sentences)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        graph: str | None = None,
        nodes: int | None = None,
        against: str | None = None,
    ) -> Axes:
        """Draw the convergence on one graph or class, by default the first.

        The gap is drawn `against` "iterations" or "seconds". The default is the budget's unit.
        """
        keys = list(self._design.graphs)
        for i, (name, value) in enumerate((("graph", graph), ("nodes", nodes))):
            if value is not None:
                chosen = one_of(name, str(value), dict.fromkeys(str(key[i]) for key in keys))
                keys = [key for key in keys if str(key[i]) == chosen]
        if against is not None:
            against = one_of("against", against, ("iterations", "seconds"))
        ax = axes_or_new(ax)
        figures.draw_convergence(ax, self._convergence(keys[0], against))
        ax.legend(frameon=False, fontsize="small")
        return with_fonts(ax)

    @cached_property
    def _design(self) -> Design:
        return Design.of(self._run)

    @cached_property
    def _budget(self) -> Budget:
        return Budget(self._run.settings["iterations"], self._run.settings.get("time_limit"))

    @property
    def _reference(self) -> str:
        return str(self._run.settings["reference"])

    @property
    def _reference_name(self) -> str:
        name, limit = REFERENCES[self._reference], self._run.settings.get("max_degree")
        if limit is None:
            return name
        if isinstance(limit, int):
            return f"{name} under a degree limit of {limit}"
        return f"{name} under the nodes' degree limits"

    @cached_property
    def _curves(self) -> dict[Trial, figures.GapCurve]:
        """Each run's progress. Older folders hold no iterations, and the oldest no seconds."""
        usual = np.array(marks(self._budget.most_iterations))
        curves = {}
        for trial, outcome in self._outcomes.items():
            gaps = self._references[trial.on]["sweep_hypervolume"] - outcome["hypervolume"]
            curves[trial] = figures.GapCurve(
                iterations=outcome.get("iterations", usual),
                seconds=outcome.get("seconds", np.full(len(gaps), np.nan)),
                gaps=gaps,
            )
        return curves

    @cached_property
    def _costs(self) -> pd.DataFrame:
        """`runs`, with all that is known of each run's cost."""
        curves = self._curves.values()
        return self.runs.assign(
            seconds=[curve.seconds[-1] for curve in curves],
            set_up=[curve.seconds[0] if curve.iterations[0] == 0 else 0 for curve in curves],
            core_share=[float(one.get("core_share", np.nan)) for one in self._outcomes.values()],
        )

    def _rows(self, instance: Instance, trials: list[Trial]) -> Iterator[dict[str, Any]]:
        reference = self._references[instance]
        low, width = reference["box"]
        fronts = [(self._outcomes[trial]["vectors"] - low) / width for trial in trials]
        best = best_known([(reference["sweep"] - low) / width, *fronts])
        records = self._run.settings.get("algorithms", [])
        algorithms = {record["name"]: record["algorithm"] for record in records}
        for trial, points in zip(trials, fronts):
            outcome, curve = self._outcomes[trial], self._curves[trial]
            row = trial._asdict() | {
                "iterations": curve.iterations[-1],
                "population": len(points),
                "hypervolume": outcome["hypervolume"][-1],
                "hypervolume_gap": curve.gaps[-1],
                **distances(points, best),
            }
            if self._reference == "exact":
                row["share_found"] = float(outcome["share_found"])
            row |= {
                name: int(outcome[name]) if name in outcome else np.nan for name in self._counts
            }
            if algorithms:
                row["algorithm"] = algorithms[trial.mutation]
            if self._budget.timed:
                row["seconds"] = round(curve.seconds[-1], 6)
            yield row

    @cached_property
    def _counts(self) -> Sequence[str]:
        """The counts in runs.csv. Earlier releases saved none of mended and rejected children."""
        is_limited = self._run.settings.get("max_degree") is not None
        if is_limited and any("mended" in outcome for outcome in self._outcomes.values()):
            return Counts._fields
        return ["exchanges"]

    @cached_property
    def _caveats(self) -> list[Caveat]:
        """What a reader of the table must know about the runs."""
        return [
            *budget_caveats(self._costs, self._budget, self._in_python),
            *limit_caveats(self.runs),
            *self._notes_of_runs(),
            *sampling_caveats(max(map(self._sampling_error, self._design.graphs))),
        ]

    def _notes_of_runs(self) -> list[Caveat]:
        """Pass on the sentences on rejected children that earlier releases saved with a run."""
        notes: dict[str, str] = {}
        for trial, outcome in self._outcomes.items():
            if "notes" in outcome:
                notes.setdefault(trial.mutation, " ".join(outcome["notes"]))
        return [
            Caveat(f"In a run of {cell_text(name, '')}: {note}") for name, note in notes.items()
        ]

    def _sampling_error(self, key: GraphKey) -> float:
        """Estimate the error of the gaps, from each contestant's first run on the first graph."""
        reference = self._references[Instance(*key, 0)]
        low, width = reference["box"]
        runs = (self._outcomes[Trial(*key, 0, name, 0)] for name in self._design.contestants)
        fronts = [(run["vectors"] - low) / width for run in runs]
        return sampling_error((reference["sweep"] - low) / width, fronts)

    def _overall_runs(self, runs: pd.DataFrame) -> pd.DataFrame:
        together = set(self._design.overall)
        return runs[[key in together for key in zip(runs["graph"], runs["nodes"])]]

    def _trials_on(self, *prefix: str | int) -> dict[str, list[Trial]]:
        """Return the runs on a class, or on one of its graphs, by contestant."""
        found: dict[str, list[Trial]] = {}
        for trial in self._outcomes:
            if trial[: len(prefix)] == prefix:
                found.setdefault(trial.mutation, []).append(trial)
        return found

    def _convergence(self, key: GraphKey, against: str | None = None) -> figures.Convergence:
        trials = self._trials_on(*key)
        return figures.Convergence(
            key=key,
            curves={name: [self._curves[trial] for trial in own] for name, own in trials.items()},
            against_seconds=self._budget.timed if against is None else against == "seconds",
            time_limit=self._budget.seconds,
            reference=self._reference,
        )

    def _attainment(self, key: GraphKey) -> figures.Attainment:
        trials = self._trials_on(*key, 0)
        fronts = {name: [self._outcomes[t]["vectors"] for t in own] for name, own in trials.items()}
        return figures.Attainment(
            key=key,
            fronts=fronts,
            reference=self._references[Instance(*key, 0)],
            reference_name=self._reference,
            of_several=self._design.graphs[key] > 1,
        )

    @cached_property
    def _marked_means(self) -> pd.DataFrame:
        """The rows of the table that people read: the marked means, beside the mean costs."""
        import pandas as pd

        def marked(means: pd.DataFrame, tests: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
            costs = runs.groupby("mutation")[_COSTS].mean()
            return marked_means(means, tests).join(costs, on="mutation")

        tests, runs = (dict(list(table.groupby(SETTING))) for table in (self.tests, self._costs))
        parts = [
            marked(means, tests.get(key, self.tests), runs[key]).assign(
                graphs=self._design.graphs[key]
            )
            for key, means in self.means.astype({"nodes": object}).groupby(SETTING, sort=False)
        ]
        if self._design.overall:
            overall = marked(self.overall, self.overall_tests, self._overall_runs(self._costs))
            count = len(self._design.overall)
            parts.append(overall.assign(graph="all given", nodes=None, graphs=count))
        table = pd.concat(parts, ignore_index=True)
        return table.assign(beats=[gap.marks for gap in table["hypervolume_gap"]])

    def _columns(self, left_out: set[str]) -> Columns:
        if not self._budget.timed:
            left_out = left_out | {"iterations"}
        columns = _COLUMNS | {"mutation": (self._design.noun, "")}
        shown = [name for name in columns if name in self._marked_means and name not in left_out]
        return {name: columns[name] for name in shown}

    def _caption(self) -> str:
        return (
            f"Means after {self._budget}, against {self._reference_name}. "
            "Lower is better in HV gap, IGD+ and epsilon."
        )

    def _write(self, folder: Path) -> None:
        tables = {"runs": self.runs, "summary": self.means, "tests": self.tests}
        tables |= {"history": self.history, "seconds": self.seconds}
        if self._design.overall:
            tables |= {"overall": self.overall, "overall_tests": self.overall_tests}
        for name, table in tables.items():
            write_csv(folder / f"{name}.csv", table)
        caption = (
            f"{self._caption()} {self._design.sizes()} The best mean is bold. Raised letters name "
            f"the rows that a row beats (Wilcoxon's test with Holm's correction, p < {LEVEL})."
        )
        caption = " ".join([caption, *(caveat.fact for caveat in self._caveats)])
        columns = self._columns(left_out={"graphs", "beats", "seconds", "population"})
        write_tables(folder, "summary", self._marked_means, columns, caption, group_by=SETTING)

    def _draw(self, folder: Path) -> None:
        keys = list(self._design.graphs)
        save_figure(figures.convergence_figure(keys, self._convergence), folder / "convergence.png")
        flat = [
            key for key in keys if len(self._references[Instance(*key, 0)]["weight_names"]) == 2
        ]
        if flat:
            figure = figures.attainment_figure(flat, self._attainment)
            save_figure(figure, folder / "attainment.png")


def comparison_table(result: Comparison) -> tuple[pd.DataFrame, Columns, str]:
    """Return the means as a terminal shows them: the table, its columns and its caption."""
    left_out = {"seconds"} if result._budget.timed else set()
    if not result._marked_means["beats"].any():
        left_out |= {"letter", "beats"}
    return result._marked_means, result._columns(left_out), result._caption()
