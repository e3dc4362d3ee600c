"""What limits a comparison: unlike budgets, the degree limit, and estimated hypervolumes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from edgebias._errors import counted
from edgebias._output import cell_text
from edgebias.runtime._experiments.budget import Budget
from edgebias.runtime._experiments.design import joined

if TYPE_CHECKING:
    import pandas as pd

_UNLIKE_EXCHANGES, _UNLIKE_SECONDS = 2, 2.5  # ratios from which iterations are not alike
_LEAST_TELLING_SECONDS = 0.02  # shorter runs are mostly the cost of stopping to measure
_LEAST_CORE_SHARE = 0.8
_UNLIKE = "These iterations differ much in cost:"
_BY_TIME = "For a fair comparison, use --time-limit in place of --iterations."


class Caveat(NamedTuple):
    """A `fact` for every reader of the table, and `advice` for the one who made it."""

    fact: str
    advice: str = ""

    def with_advice(self) -> str:
        return f"{self.fact} {self.advice}".rstrip()


def budget_caveats(costs: pd.DataFrame, budget: Budget, in_python: Sequence[str]) -> list[Caveat]:
    """Say where the contestants did not get like budgets.

    `costs` has a row for each run, with its contestant in `mutation`, and its `iterations`,
    `exchanges`, `seconds`, `set_up` seconds and `core_share`. What is not known is NaN.
    """
    languages = _unlike_languages(costs, budget, in_python)
    if budget.seconds is not None:
        return languages + _unlike_times(costs, budget) + _busy_machine(costs)
    begun, advice = costs[costs["iterations"] > 0], "" if languages else _BY_TIME
    unlike = _unlike_exchanges(begun, advice)
    for _, of_one_language in begun.groupby(begun["mutation"].isin(in_python)):
        unlike = unlike or _unlike_seconds(of_one_language, advice)
    return unlike + languages + _ended_early(costs, budget)


def limit_caveats(runs: pd.DataFrame) -> list[Caveat]:
    """Say what became of the children that broke the degree limit."""
    if "mended" not in runs:
        return []
    known = runs.dropna(subset="mended").groupby("mutation", sort=False)
    shares: list[str] = []
    for name, sums in known[["mended", "rejected", "iterations"]].sum().iterrows():
        if sums["iterations"]:
            mended, rejected = (
                _percent(sums[x] / sums["iterations"]) for x in ("mended", "rejected")
            )
            if not shares:  # the first one says what the two figures are
                mended, rejected = f"{mended} of its children mended", f"{rejected} rejected"
            shares.append(f"{joined([name])} had {mended} and {rejected}")
    if not shares:
        return []
    return [Caveat(f"Under the degree limit, {'; '.join(shares)}.")]


def sampling_caveats(error: float) -> list[Caveat]:
    if not error:
        return []
    fact = (
        "With five or more weights, the hypervolume is a Monte Carlo estimate. A run's gap may be "
        f"off by about {cell_text(error, '.1g')} (95%), which the margins leave out."
    )
    return [Caveat(fact, "IGD+ and epsilon have no such error.")]


def _percent(share: float) -> str:
    return f"{cell_text(100 * share, '.2g')}%"


def _unlike_languages(
    costs: pd.DataFrame, budget: Budget, in_python: Sequence[str]
) -> list[Caveat]:
    compiled = [name for name in costs["mutation"].unique() if name not in in_python]
    if not compiled or not in_python:
        return []
    fact = (
        f"The iterations of {joined(in_python)} run in Python, and those of {joined(compiled)} "
        "are compiled, so "
    )
    if budget.timed:
        advice = "Compare by --iterations as well. An operator under @numba.njit is compiled too."
        return [Caveat(fact + "equal time compares the languages as well as the methods.", advice)]
    return [Caveat(fact + "their times say little about the methods.")]


def _unlike_times(costs: pd.DataFrame, budget: Budget) -> list[Caveat]:
    assert budget.seconds is not None
    caveats = []
    if len(idle := costs[costs["iterations"] == 0]):
        fact = (
            f"In {_runs_of(idle)}, setting up took all the time, so only the random start was "
            "measured."
        )
        caveats.append(Caveat(fact, "Raise --time-limit."))
    capped = costs["iterations"] == budget.most_iterations
    if capped.any():
        caveats.append(
            Caveat(f"{_runs_of(costs[capped])} reached --iterations first, and had less time.")
        )
    if len(short := costs[~capped & (costs["seconds"] < budget.seconds / 2)]):
        caveats.append(Caveat(f"{_runs_of(short)} had their result in less than half the time."))
    return caveats


def _busy_machine(costs: pd.DataFrame) -> list[Caveat]:
    shares = costs.groupby("mutation", sort=False)["core_share"].mean()
    if not shares.min() < _LEAST_CORE_SHARE:
        return []
    fact = (
        f"The runs of {joined([shares.idxmin()])} had a core for only {shares.min():.0%} of their "
        "time. Unless they work in other threads or processes, the machine was busy."
    )
    return [Caveat(fact, "Run again with --force, on a quiet machine or with fewer --jobs.")]


def _unlike_exchanges(costs: pd.DataFrame, advice: str) -> list[Caveat]:
    each = (costs["exchanges"] / costs["iterations"]).groupby(costs["mutation"]).mean().dropna()
    if not (len(each) > 1 and each.max() >= _UNLIKE_EXCHANGES * each.min() > 0):
        return []
    fact = (
        f"{_UNLIKE} {joined([each.idxmax()])} counts {cell_text(each.max(), '.2g')} exchanges "
        f"in each, while {joined([each.idxmin()])} counts {cell_text(each.min(), '.2g')}."
    )
    return [Caveat(fact, advice)]


def _unlike_seconds(costs: pd.DataFrame, advice: str) -> list[Caveat]:
    """The measured ratio is left out of the fact, so that the table is the same on each run."""
    seconds = (costs["seconds"] - costs["set_up"]).groupby(costs["mutation"]).mean().dropna()
    if not (len(seconds) > 1 and seconds.min() > 0 and seconds.max() >= _LEAST_TELLING_SECONDS):
        return []
    ratios = seconds / seconds.min()
    if not (slow := list(ratios.index[ratios >= _UNLIKE_SECONDS])):
        return []
    measured = (
        f"Here those of {joined([ratios.idxmax()])} took {cell_text(ratios.max(), '.2g')} times as "
        f"long as those of {joined([ratios.idxmin()])}."
    )
    fact = f"{_UNLIKE} those of {joined(slow)} take more than twice as long as some others."
    return [Caveat(fact, f"{measured} {advice}")]


def _ended_early(costs: pd.DataFrame, budget: Budget) -> list[Caveat]:
    short = costs[costs["iterations"] < budget.most_iterations]
    if short.empty:
        return []
    return [Caveat(f"{_runs_of(short)} stopped before the last iteration.")]


def _runs_of(costs: pd.DataFrame) -> str:
    return f"{counted(len(costs), 'run')} of {joined(list(costs['mutation'].unique()))}"
