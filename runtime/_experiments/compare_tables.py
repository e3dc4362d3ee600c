"""Means, margins, tests and the table for a paper, from the table of runs.

Runs on one graph are not independent draws from its class. So where a group holds several
graphs, each graph's mean counts as one observation.
"""

from __future__ import annotations

from collections.abc import Iterator
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias._output import Marked, cell_text
from edgebias.runtime._experiments.statistics import PairedTest, margin, paired_tests

if TYPE_CHECKING:
    import pandas as pd

INDICATORS = ("hypervolume_gap", "igd_plus", "epsilon")  # for all of them, lower is better
SETTING = ["graph", "nodes"]
INDICATOR_FORM, SHARE_FORM = ".3g", ".1%"
_INSTANCE = [*SETTING, "instance"]


def means_table(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Make a row for each contestant in each group of runs that agree in the columns `by`."""
    import pandas as pd

    rows = []
    scores = [name for name in (*INDICATORS, "share_found") if name in runs]
    for group, of_group in _groups(runs, by):
        for mutation, own in of_group.groupby("mutation", sort=False):
            row = group | {"mutation": mutation, "runs": len(own)}
            row |= own[["population", "hypervolume"]].mean().to_dict()
            for name in scores:
                values = own[name].to_numpy()
                row |= {name: values.mean(), f"{name}_margin": margin(_observations(own, name))}
                row[f"{name}_median"] = np.median(values)
            rows.append(row)
    return pd.DataFrame(rows, columns=None if rows else [*by, "mutation"])


def tests_table(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Make a row for each indicator and pair of contestants in each group."""
    import pandas as pd

    rows = []
    for group, of_group in _groups(runs, by):
        mutations = list(of_group.groupby("mutation", sort=False))
        for indicator in INDICATORS:
            values = {name: _observations(own, indicator) for name, own in mutations}
            rows += [[*group.values(), indicator, *test] for test in paired_tests(values)]
    return pd.DataFrame(rows, columns=[*by, "indicator", *PairedTest._fields])


def beaten_by(contestant: str, tests: pd.DataFrame) -> set[str]:
    """Return those that a contestant beats in these tests."""
    won = tests[tests["better"] == contestant]
    return {*won["first"], *won["second"]} - {contestant}


def marked_means(means: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    """Give each contestant of one group a letter, and mark the best means and who beats whom."""
    names = list(means["mutation"])
    marked = means.assign(letter=[_letter(place) for place in range(len(names))])
    for indicator in INDICATORS:
        own_tests = tests[tests["indicator"] == indicator]
        beaten = [sorted(map(names.index, beaten_by(name, own_tests))) for name in names]
        best = _shows_as(means[indicator], means[indicator].min(), INDICATOR_FORM)
        marked[indicator] = list(map(Marked, means[indicator], best, map(_letters, beaten)))
    if "share_found" in means:
        best = _shows_as(means["share_found"], means["share_found"].max(), SHARE_FORM)
        marked["share_found"] = list(map(Marked, means["share_found"], best))
    return marked


def _shows_as(values: pd.Series, best: float, form: str) -> list[bool]:
    """Find the values that read as the best one does. A contestant on its own is not the best."""
    return [len(values) > 1 and cell_text(value, form) == cell_text(best, form) for value in values]


def _letter(place: int) -> str:
    """Count a to z, and then aa, ab and so on."""
    rounds, rest = divmod(place, len(ascii_lowercase))
    return (_letter(rounds - 1) if rounds else "") + ascii_lowercase[rest]


def _letters(places: list[int]) -> str:
    """List the letters of sorted places, with three or more in a row as a range: "a–c,e"."""
    parts = []
    for row in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
        letters = [_letter(place) for place in row]
        parts += [f"{letters[0]}–{letters[-1]}"] if len(letters) > 2 else letters
    return ",".join(parts)


def _groups(runs: pd.DataFrame, by: list[str]) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    if by:
        yield from ((dict(zip(by, key)), rows) for key, rows in runs.groupby(by, sort=False))
    elif len(runs):
        yield {}, runs


def _observations(runs: pd.DataFrame, column: str) -> np.ndarray:
    """Return the mean on each graph or, on a single graph, the value of each run."""
    means = runs.groupby(_INSTANCE, sort=False)[column].mean()
    return np.asarray(means if len(means) > 1 else runs[column])
