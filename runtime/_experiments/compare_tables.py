"""Means, margins and tests, from the table of runs.

Runs on one graph are not independent draws from its class. So where a group holds several
graphs, each graph's mean counts as one observation.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from edgebias.runtime._experiments.statistics import PairedTest, margin, paired_tests

if TYPE_CHECKING:
    import pandas as pd

INDICATORS = ("hypervolume_gap", "igd_plus", "epsilon")  # for all of them, lower is better
SETTING = ["graph", "nodes"]
_INSTANCE = [*SETTING, "instance"]


def means_table(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """A row for each mutation in each group of runs that agree in the columns `by`."""
    import pandas as pd

    rows = []
    for group, of_group in _groups(runs, by):
        for mutation, own in of_group.groupby("mutation", sort=False):
            row = group | {"mutation": mutation, "runs": len(own)}
            row |= own[["population", "hypervolume"]].mean().to_dict()
            for name in [*INDICATORS, *{"share_found"}.intersection(runs)]:
                values = own[name].to_numpy()
                row |= {name: values.mean(), f"{name}_margin": margin(_observations(own, name))}
                row[f"{name}_median"] = np.median(values)
            rows.append(row)
    return pd.DataFrame(rows, columns=None if rows else [*by, "mutation"])


def tests_table(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """A row for each indicator and pair of mutations in each group."""
    import pandas as pd

    rows = []
    for group, of_group in _groups(runs, by):
        mutations = list(of_group.groupby("mutation", sort=False))
        for indicator in INDICATORS:
            values = {name: _observations(own, indicator) for name, own in mutations}
            rows += [[*group.values(), indicator, *test] for test in paired_tests(values)]
    return pd.DataFrame(rows, columns=[*by, "indicator", *PairedTest._fields])


def _groups(runs: pd.DataFrame, by: list[str]) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    if by:
        yield from ((dict(zip(by, key)), rows) for key, rows in runs.groupby(by, sort=False))
    elif len(runs):
        yield {}, runs


def _observations(runs: pd.DataFrame, column: str) -> np.ndarray:
    means = runs.groupby(_INSTANCE, sort=False)[column].mean()
    return np.asarray(means if len(means) > 1 else runs[column])
