"""How a study's folder knows the user's rankings and curves: by what they do."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import methodcaller
from pathlib import Path

import numpy as np

from edgebias._runs import Checkpoint, OwnCode
from edgebias.estimation._models import GROUPS, Scorer, group_name
from edgebias.estimation._study.method import StudyMethod
from edgebias.estimation._study.sources import Sample
from edgebias.estimation._study.tally import tally_graphs


def own_code_of(method: StudyMethod, found: list[Sample]) -> list[OwnCode]:
    """List the user's code in a study. Curves are always fitted afresh, so need no remaking."""
    rankings = [
        OwnCode(
            f"the ranking {name!r}",
            scorer,
            trial=partial(_first_ranks, method, found),
            remade_alike=partial(_tallies_alike, method, found, name),
        )
        for name, scorer in method.rankings.items()
        if scorer is not None
    ]
    curves = [
        OwnCode(f"the model {name!r}", family, methodcaller("trial"))
        for name, family in method.families.items()
    ]
    return rankings + curves


def _first_ranks(method: StudyMethod, found: list[Sample], scorer: Scorer) -> Iterator[np.ndarray]:
    """Rank the edges of each sample's first graph."""
    alone = replace(method, rankings={"own": scorer})
    for sample in found:
        yield alone.own_ranks(sample.recipe(0)(), sample.stream_name(0))["own"]


def _tallies_alike(method: StudyMethod, found: list[Sample], ranking: str, folder: Path) -> bool:
    """Tally the first group of each sample's graphs again."""
    alone = replace(method, rankings={ranking: method.rankings[ranking]})
    for position, sample in enumerate(found):
        if saved := Checkpoint(folder).load(group_name(position, 0)):
            graphs = range(0, sample.count, GROUPS)[: int(saved["graphs"])]
            again = tally_graphs(sample.batch(graphs), alone.for_sample(sample))
            if not np.array_equal(again[f"{ranking}_sums"], saved[f"{ranking}_sums"]):
                return False
    return True
