"""The result of `compare`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, groupby
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edgebias._checks import one_of
from edgebias._output import (
    MOST_PANELS,
    axes_or_new,
    legend_below,
    literal,
    panels,
    save_figure,
    write_csv,
)
from edgebias._runs import Arrays, Result, Run
from edgebias.runtime._experiments.compare_figures import draw_attainment, draw_convergence
from edgebias.runtime._experiments.statistics import holm, margin, paired_p_value
from edgebias.runtime._solve import best_known, distances, marks

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

INDICATORS = ("hypervolume_gap", "igd_plus", "epsilon")  # for all of them, lower is better
_SETTING = ["graph", "nodes"]


class Trial(NamedTuple):
    graph: str
    nodes: int
    instance: int
    mutation: str
    run: int


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Runs of several mutations, paired by graph and starting tree."""

    _outcomes: Mapping[Trial, Arrays]
    _run: Run

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The table of runs.csv: the indicators of each run's final population."""
        import pandas as pd

        rows = []
        for _, items in groupby(self._outcomes.items(), lambda item: item[0][:3]):
            trials, outcomes = zip(*items)
            low, width = outcomes[0]["box"]
            fronts = [(outcome["vectors"] - low) / width for outcome in outcomes]
            best = best_known([(outcomes[0]["sweep"] - low) / width, *fronts])
            for trial, outcome, points in zip(trials, outcomes, fronts):
                row = trial._asdict() | {
                    "iterations": self._iterations()[-1],
                    "population": len(points),
                }
                row |= {
                    "hypervolume": outcome["hypervolume"][-1],
                    "hypervolume_gap": _gaps(outcome)[-1],
                }
                rows.append(row | distances(points, best))
        return pd.DataFrame(rows)

    @cached_property
    def means(self) -> pd.DataFrame:
        """The table of summary.csv: each indicator's mean, 95% margin and median."""
        import pandas as pd

        rows = []
        for key, runs in self.runs.groupby([*_SETTING, "mutation"], sort=False):
            row = dict(zip([*_SETTING, "mutation"], key)) | {"runs": len(runs)}
            row |= runs[["population", "hypervolume"]].mean().to_dict()
            for name in INDICATORS:
                values = runs[name].to_numpy()
                row |= {name: values.mean(), f"{name}_margin": margin(values)}
                row[f"{name}_median"] = np.median(values)
            rows.append(row)
        return pd.DataFrame(rows)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """The table of tests.csv: Wilcoxon's paired test, with Holm's correction.

        The correction covers all pairs of mutations for one setting and indicator. `better`
        names the winner where the corrected p is below 0.05.
        """
        import pandas as pd

        rows = []
        for setting, runs in self.runs.groupby(_SETTING, sort=False):
            for indicator in INDICATORS:
                values = {
                    name: part.to_numpy()
                    for name, part in runs.groupby("mutation", sort=False)[indicator]
                }
                pairs = {(a, b): values[a] - values[b] for a, b in combinations(values, 2)}
                p_values = np.array([paired_p_value(pair) for pair in pairs.values()])
                for (names, pair), p, corrected in zip(pairs.items(), p_values, holm(p_values)):
                    ranks = pd.Series(np.abs(pair)).rank().to_numpy()
                    better = (
                        names[int((np.sign(pair) * ranks).sum() > 0)] if corrected < 0.05 else None
                    )
                    rows.append(
                        [
                            *setting,
                            indicator,
                            *names,
                            len(pair),
                            np.median(pair),
                            p,
                            corrected,
                            better,
                        ]
                    )
        columns = [
            "indicator",
            "first",
            "second",
            "pairs",
            "median_difference",
            "p_value",
            "p_holm",
            "better",
        ]
        return pd.DataFrame(rows, columns=[*_SETTING, *columns])

    @cached_property
    def history(self) -> pd.DataFrame:
        """The table of history.csv: each run's hypervolume gap at ten iterations a decade."""
        import pandas as pd

        iterations = self._iterations()
        trials = pd.DataFrame(list(self._outcomes))
        table = trials.loc[trials.index.repeat(len(iterations))].reset_index(drop=True)
        gaps = np.concatenate([_gaps(outcome) for outcome in self._outcomes.values()])
        return table.assign(iteration=np.tile(iterations, len(trials)), hypervolume_gap=gaps)

    def to_frame(self) -> pd.DataFrame:
        """Return `runs`."""
        return self.runs

    def summary(self) -> str:
        tests = self.tests[self.tests["indicator"] == INDICATORS[0]]
        text = f"{len(self._outcomes):,} runs of {self._iterations()[-1]:,} iterations."
        if len(tests):
            text += (
                f" In hypervolume, {tests['better'].notna().sum()} of {len(tests)} pairs of "
                "mutations differ (Wilcoxon with Holm's correction, p < 0.05)."
            )
        return text

    def plot(
        self, ax: Axes | None = None, *, graph: str | None = None, nodes: int | None = None
    ) -> Axes:
        """Draw the convergence on one graph or class, by default the first."""
        settings = self._settings()
        for i, (name, value) in enumerate((("graph", graph), ("nodes", nodes))):
            if value is not None:
                chosen = one_of(name, str(value), {str(setting[i]): None for setting in settings})
                settings = [setting for setting in settings if str(setting[i]) == chosen]
        ax = axes_or_new(ax)
        self._draw_convergence(ax, settings[0])
        ax.legend(frameon=False)
        return ax

    def _iterations(self) -> list[int]:
        return marks(self._run.settings["iterations"])

    def _settings(self) -> list[tuple[str, int]]:
        return list(dict.fromkeys(trial[:2] for trial in self._outcomes))

    def _by_mutation(self, prefix: tuple[str | int, ...]) -> dict[str, list[Arrays]]:
        found: dict[str, list[Arrays]] = {}
        for trial, outcome in self._outcomes.items():
            if trial[: len(prefix)] == prefix:
                found.setdefault(trial.mutation, []).append(outcome)
        return found

    def _draw_convergence(self, ax: Axes, setting: tuple[str, int]) -> None:
        gaps = {
            name: np.array(list(map(_gaps, runs)))
            for name, runs in self._by_mutation(setting).items()
        }
        draw_convergence(ax, np.array(self._iterations()), gaps)
        ax.set_title(_title(setting))

    def _write(self, folder: Path) -> None:
        tables = {
            "runs": self.runs,
            "summary": self.means,
            "tests": self.tests,
            "history": self.history,
        }
        for name, table in tables.items():
            write_csv(folder / f"{name}.csv", table)
        settings = self._settings()[:MOST_PANELS]
        figure, axes = panels(len(settings))
        for ax, setting in zip(axes, settings):
            self._draw_convergence(ax, setting)
        legend_below(figure)
        save_figure(figure, folder / "convergence.png")
        self._write_attainment(folder, settings)

    def _write_attainment(self, folder: Path, settings: list[tuple[str, int]]) -> None:
        """A row for the first graph of each bi-objective setting."""
        firsts = {setting: self._by_mutation((*setting, 0)) for setting in settings}
        examples = {setting: next(iter(runs.values()))[0] for setting, runs in firsts.items()}
        settings = [s for s in settings if len(examples[s]["weight_names"]) == 2][
            : MOST_PANELS // 2
        ]
        if not settings:
            return
        figure, axes = panels(2 * len(settings), 2)
        for setting, pair in zip(settings, zip(axes[::2], axes[1::2])):
            fronts = {
                name: [run["vectors"] for run in runs] for name, runs in firsts[setting].items()
            }
            first, second = map(literal, examples[setting]["weight_names"])
            for ax, relative in zip(pair, (False, True)):
                draw_attainment(ax, fronts, examples[setting]["sweep"], relative)
                ax.set(xlabel=first, ylabel=second + " above the best known" * relative)
            pair[0].set_title(_title(setting))
            pair[1].set_title("Median run, and best to worst")
        legend_below(figure)
        save_figure(figure, folder / "attainment.png")


def _gaps(outcome: Arrays) -> np.ndarray:
    return outcome["sweep_hypervolume"] - outcome["hypervolume"]


def _title(setting: tuple[str, int]) -> str:
    return f"{literal(setting[0], 32)}, n = {setting[1]}"
