"""What the summary of `compare` says when the contestants did not get like budgets."""

from __future__ import annotations

from typing import TYPE_CHECKING

from edgebias._errors import counted
from edgebias._output import cell_text
from edgebias.runtime._experiments.budget import Budget
from edgebias.runtime._experiments.design import joined

if TYPE_CHECKING:
    import pandas as pd

_UNLIKE_EXCHANGES, _UNLIKE_SECONDS = 2, 2.5  # ratios from which iterations are not alike
_LEAST_TELLING_SECONDS = 0.02  # shorter runs are mostly the cost of stopping to measure
_LEAST_CORE_SHARE = 0.8
_ADVICE = "For a fair comparison, use --time-limit in place of --iterations."


def fairness_notes(costs: pd.DataFrame, budget: Budget) -> list[str]:
    """Return sentences on unlike iterations, a busy machine, and runs that never got going.

    `costs` has a row for each run, with its contestant in `mutation`, and its `iterations`,
    `exchanges`, `seconds`, `set_up` seconds and `core_share`. What is not known is NaN.
    """
    if budget.seconds is None:
        return _unlike_iterations(costs) + _ended_early(costs, budget)
    notes = []
    if len(idle := costs[costs["iterations"] == 0]):
        notes.append(
            f"In {_runs_of(idle)}, setting up took all the time, so "
            "only the random start was measured. Raise --time-limit."
        )
    capped = costs["iterations"] == budget.most_iterations
    if capped.any():
        notes.append(f"{_runs_of(costs[capped])} reached --iterations first, and had less time.")
    if len(short := costs[~capped & (costs["seconds"] < budget.seconds / 2)]):
        notes.append(f"{_runs_of(short)} had their result in less than half the time.")
    shares = costs.groupby("mutation", sort=False)["core_share"].mean()
    if shares.min() < _LEAST_CORE_SHARE:
        notes.append(
            f"The runs of {joined([shares.idxmin()])} had a core for only {shares.min():.0%} of "
            "their time. Unless they work in other threads or processes, the machine was busy: "
            "run again with --force, on a quiet machine or with fewer --jobs."
        )
    return notes


def _unlike_iterations(costs: pd.DataFrame) -> list[str]:
    """Compare the cost of an iteration: in exchanges, which no machine changes, or else in time."""
    costs = costs[costs["iterations"] > 0]
    contestants = costs["mutation"]
    exchanges = (costs["exchanges"] / costs["iterations"]).groupby(contestants).mean().dropna()
    if len(exchanges) > 1 and exchanges.max() >= _UNLIKE_EXCHANGES * exchanges.min() > 0:
        dearest, cheapest = joined([exchanges.idxmax()]), joined([exchanges.idxmin()])
        return [
            f"These iterations differ much in cost: one of {dearest} weighs "
            f"{cell_text(exchanges.max(), '.2g')} exchanges, and one of {cheapest} "
            f"{cell_text(exchanges.min(), '.2g')}. {_ADVICE}"
        ]
    seconds = (costs["seconds"] - costs["set_up"]).groupby(contestants).mean().dropna()
    if len(seconds) > 1 and seconds.min() > 0 and seconds.max() >= _LEAST_TELLING_SECONDS:
        ratio = seconds.max() / seconds.min()
        if ratio >= _UNLIKE_SECONDS:
            return [
                f"These iterations differ much in cost: those of {joined([seconds.idxmax()])} took "
                f"{cell_text(ratio, '.2g')} times as long as those of "
                f"{joined([seconds.idxmin()])}. {_ADVICE}"
            ]
    return []


def _ended_early(costs: pd.DataFrame, budget: Budget) -> list[str]:
    short = costs[costs["iterations"] < budget.most_iterations]
    if short.empty:
        return []
    return [f"{_runs_of(short)} stopped before the last iteration."]


def _runs_of(costs: pd.DataFrame) -> str:
    return f"{counted(len(costs), 'run')} of {joined(list(costs['mutation'].unique()))}"
