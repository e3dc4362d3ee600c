"""How a study is made: its checked settings, and their record in run.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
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
from edgebias.fronts.problem import Problem
from edgebias.fronts.ranks import RANKINGS, own_ranks
from edgebias.fronts.solvers import checked_front
from edgebias.fronts.sweep import finest_steps

# Under a degree limit each direction is a search of its own, and a study has thousands of graphs.
_LIMITED_DIRECTIONS = 65

# Each ranking's name, with the user's function, or None for one of ours.
Rankings = Mapping[str, Scorer | None]


@dataclass(frozen=True)
class StudyMethod:
    """What a study measures in each graph, and what it fits."""

    rankings: Rankings
    statistics: list[str]
    front: str = "grid"
    steps: int | None = None
    scale: str = "none"
    seed: int = 0
    max_degree: int | str | None = None
    families: Mapping[str, OwnFamily] = field(default_factory=dict)  # the user's own

    def steps_for(self, objectives: int) -> int | None:
        """Check that the front suits this many weights, and return the sweep's steps, if any."""
        limited = self.max_degree is not None
        if limited and self.front == "grid" and self.steps is None:
            return finest_steps(objectives, _LIMITED_DIRECTIONS)
        return checked_front(self.front, self.steps, objectives, limited)

    def for_sample(self, sample: Sample) -> "StudyMethod":
        """Return just what tallying this sample's graphs needs."""
        steps = self.steps_for(sample.objectives)
        return replace(self, steps=steps, scale=sample.scale(self.scale), families={})

    def own_ranks(self, graph: Graph, stream_name: tuple[str | int, ...]) -> dict[str, np.ndarray]:
        return {
            name: own_ranks(scorer, graph, stream(self.seed, "own ranks", *stream_name))
            for name, scorer in self._scorers.items()
        }

    def run(self, command: str, found: list[Sample]) -> Run:
        settings = {
            "ranking": list(self.rankings),
            "statistic": self.statistics,
            "front": self.front,
            "steps": self.steps,
            "scale": self.scale,
            "seed": self.seed,
            "own_ranking": {name: own_identity(f) for name, f in self._scorers.items()} or None,
            "model": {name: own_identity(f.source) for name, f in self.families.items()} or None,
        }
        if self.max_degree is not None:
            settings["max_degree"] = self._limits_record(found)
        return sample_run(command, found, settings)

    def _limits_record(self, found: list[Sample]) -> int | str | None:
        """Identify the degree limit. A graph's own digest leaves out the columns of its nodes."""
        if not isinstance(self.max_degree, str):
            return self.max_degree
        records = []
        for sample in found:
            for index in range(1 if sample.generated else sample.count):
                problem = Problem.of(sample.recipe(index)(), max_degree=self.max_degree)
                records.append(problem.settings["max_degree"])
        return f"{self.max_degree} ({digest(ascii(records).encode())})"

    @property
    def _scorers(self) -> dict[str, Scorer]:
        return {name: scorer for name, scorer in self.rankings.items() if scorer is not None}


def checked_rankings(ranking: Any) -> Rankings:
    rankings: dict[str, Scorer | None] = {}
    for given, item in labelled("ranking", ranking):
        if callable(item):
            rankings[own_name(item, [*RANKINGS, *rankings], given)] = item
        else:
            rankings[one_of("ranking", item, RANKINGS)] = None
    return rankings
