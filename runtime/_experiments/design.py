"""What a comparison of a given size can show, and how its findings are put into words."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from edgebias._errors import counted
from edgebias._runs import Run
from edgebias.runtime._experiments.statistics import LEVEL, units_needed

if TYPE_CHECKING:
    import pandas as pd

Setting = tuple[str, int]  # a class or a given graph, and its number of nodes


@dataclass(frozen=True)
class Design:
    """The sizes that decide what the tests and margins are about."""

    mutations: int
    runs: int
    graphs: dict[Setting, int]
    given: list[Setting]  # the user's own graphs, without copies

    @classmethod
    def of(cls, run: Run) -> Design:
        graphs = {}
        given: dict[str, Setting] = {}
        for sample in run.settings["graphs"]:
            setting, hashes = (sample["class"], sample["nodes"]), sample.get("graphs")
            graphs[setting] = 1 if hashes else run.amounts["instances"]
            if hashes:
                given.setdefault(hashes[0], setting)
        mutations = len(run.settings["mutations"])
        return cls(mutations, run.amounts["runs"], graphs, list(given.values()))

    @property
    def overall(self) -> list[Setting]:
        """The given graphs that are also judged together."""
        return self.given if len(self.given) > 1 else []

    def shortfalls(self) -> list[str]:
        """A sentence for each kind of test that cannot name a winner, whatever the runs show."""
        needed = units_needed(self.mutations)
        kinds = [
            (self.runs * (1 in self.graphs.values()), "run", "on a graph", f"Use --runs {needed}"),
            (self._instances, "graph", "of a class", f"Use --instances {needed}"),
            (len(self.overall), "graph", "taken together", f"Give {needed} graphs"),
        ]
        return [
            f"With {self.mutations} mutations, the tests over {counted(count, unit)} {where} "
            f"cannot reach p < {LEVEL}: that needs at least {needed} {unit}s. {advice} or more."
            for count, unit, where, advice in kinds
            if 0 < count < needed
        ]

    def findings(self, tests: pd.DataFrame, overall_tests: pd.DataFrame) -> list[str]:
        """Sentences on the tests of the hypervolume gap."""
        needed, sentences = units_needed(self.mutations), []
        settings = zip(tests["graph"], tests["nodes"])
        several = np.array([self.graphs[setting] > 1 for setting in settings], bool)
        if len(tests) and self._instances >= needed:
            scope = f"Over the {self._instances} graphs of a class, each counted once"
            sentences.append(self._finding(scope, tests[several]))
        if len(tests) and len(self.overall) >= needed:
            scope = f"Over the {len(self.overall)} given graphs together, each counted once"
            sentences.append(self._finding(scope, overall_tests))
        if singles := list(self.graphs.values()).count(1):
            if len(tests) and self.runs >= needed:
                scope = "On the one graph" if singles == 1 else "Graph by graph"
                sentences.append(self._finding(scope, tests[~several]))
            subject = "The result" if len(self.graphs) == 1 else "The result for a single graph"
            sentences.append(f"{subject} holds for that graph alone, not for others like it.")
        return sentences + self.shortfalls()

    @property
    def _instances(self) -> int:
        """The graphs of each class, or 0 if no class has several."""
        return max((count for count in self.graphs.values() if count > 1), default=0)

    def _finding(self, scope: str, tests: pd.DataFrame) -> str:
        winners = tests.loc[tests["indicator"] == "hypervolume_gap", "better"]
        text = (
            f"{scope}, {winners.notna().sum()} of {counted(len(winners), 'pair')} of mutations "
            f"differ in hypervolume (Wilcoxon's test with Holm's correction, p < {LEVEL})."
        )
        contests = 2 * len(winners) // self.mutations  # that each mutation took part in
        best = [name for name, wins in winners.value_counts().items() if wins == contests]
        return text + "".join(f" There, {name} beats every other." for name in best)
