"""How a study is made: its checked settings, and their record in run.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from edgebias._checks import one_of
from edgebias._graph import Graph
from edgebias._runs import Run
from edgebias._seeds import stream
from edgebias.estimation._models import (
    OwnFamily,
    Scorer,
    digest,
    labelled,
    own_identity,
    own_name,
)
from edgebias.estimation._study.sources import Sample, sample_run
from edgebias.fronts.ranks import RANKINGS, own_ranks

# Each ranking's name, with the user's function, or None for one of ours.
Rankings = Mapping[str, Scorer | None]


@dataclass(frozen=True)
class Method:
    rankings: Rankings
    statistics: list[str]
    front: str = "grid"
    steps: int | None = None
    scale: str = "none"
    seed: int = 0
    families: Mapping[str, OwnFamily] = field(default_factory=dict)  # the user's own

    def own_ranks(self, graph: Graph, stream_name: tuple[str | int, ...]) -> dict[str, np.ndarray]:
        return {
            name: own_ranks(scorer, graph, stream(self.seed, "own ranks", *stream_name))
            for name, scorer in self.rankings.items()
            if scorer is not None
        }

    def run(self, command: str, found: list[Sample]) -> Run:
        settings = {
            "ranking": list(self.rankings),
            "statistic": self.statistics,
            "front": self.front,
            "steps": self.steps,
            "scale": self.scale,
            "seed": self.seed,
            "own_ranking": self._own_rankings(found[0]),
            "model": {name: own_identity(f.source) for name, f in self.families.items()} or None,
        }
        return sample_run(command, found, settings)

    def _own_rankings(self, sample: Sample) -> dict[str, str] | None:
        """A ranking is known by its code, and by the ranks that it gives the first graph."""
        if not any(self.rankings.values()):
            return None
        ranks = self.own_ranks(sample.recipe(0)(), sample.stream_name(0))
        return {
            name: f"{own_identity(self.rankings[name])} {digest(first.tobytes())}"
            for name, first in ranks.items()
        }


def checked_rankings(ranking: Any) -> Rankings:
    rankings: dict[str, Scorer | None] = {}
    for given, item in labelled("ranking", ranking):
        if callable(item):
            rankings[own_name(item, [*RANKINGS, *rankings], given)] = item
        else:
            rankings[one_of("ranking", item, RANKINGS)] = None
    return rankings
