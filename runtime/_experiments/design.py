"""What a comparison of a given size can show, and how its findings are put into words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from edgebias._errors import counted
from edgebias._output import cell_text
from edgebias._runs import Run
from edgebias.runtime._experiments.compare_tables import SETTING, beaten_by
from edgebias.runtime._experiments.statistics import LEVEL, units_needed

if TYPE_CHECKING:
    import pandas as pd

GraphKey = tuple[str, int]  # a class or a given graph, and its number of nodes
_MOST_VERDICTS, _MOST_PLACES = 4, 3  # that a summary spells out


class Verdict(NamedTuple):
    """The contestant that beats the most others, and those others that it does not beat."""

    leader: str
    beaten: tuple[str, ...]
    unbeaten: tuple[str, ...]

    def __str__(self) -> str:
        leader = cell_text(self.leader, "")
        if not self.unbeaten:
            return f"{leader} beats every other"
        return f"{leader} beats {joined(self.beaten)}, but not {joined(self.unbeaten, 'or')}"


@dataclass(frozen=True)
class Design:
    """The sizes that decide what the tests and margins are about."""

    contestants: list[str]
    noun: str  # what the contestants are called in sentences
    runs: int
    graphs: dict[GraphKey, int]  # how many of each
    given: list[GraphKey]  # the user's own graphs, without copies

    @classmethod
    def of(cls, run: Run) -> Design:
        graphs = {}
        given: dict[str, GraphKey] = {}
        for sample in run.settings["graphs"]:
            key, hashes = (sample["class"], sample["nodes"]), sample.get("graphs")
            graphs[key] = 1 if hashes else run.amounts["instances"]
            if hashes:
                given.setdefault(hashes[0], key)
        algorithms = run.settings.get("algorithms")
        return cls(
            contestants=[record["name"] for record in algorithms or run.settings["mutations"]],
            noun="contestant" if algorithms else "mutation",
            runs=run.amounts["runs"],
            graphs=graphs,
            given=list(given.values()),
        )

    @property
    def overall(self) -> list[GraphKey]:
        """The given graphs that are also judged together."""
        return self.given if len(self.given) > 1 else []

    def sizes(self) -> str:
        """Say what the means and margins are taken over."""
        groups = []
        if self._instances:
            groups.append(f"the {self._instances} graphs of a class")
        if self.overall:
            groups.append(f"all {len(self.overall)} given graphs")
        if self._singles:
            groups.append("the runs on a single graph")
        runs = counted(self.runs, "run")
        return f"Each graph has {runs}, and margins are over {joined(groups, 'or')}."

    def shortfalls(self) -> list[str]:
        """Return a sentence for each kind of test that cannot name a winner, whatever happens."""
        needed = self._needed
        kinds = [
            (self.runs if self._singles else 0, "run", "on a graph", f"Use --runs {needed}"),
            (self._instances, "graph", "of a class", f"Use --instances {needed}"),
            (len(self.overall), "graph", "taken together", f"Give {needed} graphs"),
        ]
        return [
            f"With {len(self.contestants)} {self.noun}s, the tests over {counted(count, unit)} "
            f"{where} cannot reach p < {LEVEL}: that needs at least {needed} {unit}s. "
            f"{advice} or more."
            for count, unit, where, advice in kinds
            if 0 < count < needed
        ]

    def findings(self, tests: pd.DataFrame, overall_tests: pd.DataFrame) -> list[str]:
        """Return sentences that name the winners in the hypervolume gap."""
        tests = tests[tests["indicator"] == "hypervolume_gap"]
        overall_tests = overall_tests[overall_tests["indicator"] == "hypervolume_gap"]
        of_classes: dict[str, pd.DataFrame] = {}
        of_singles: dict[str, pd.DataFrame] = {}
        for (name, nodes), rows in tests.groupby(SETTING, sort=False):
            places = of_classes if self.graphs[name, nodes] > 1 else of_singles
            places[f"{cell_text(name, '')} (n = {nodes})"] = rows

        sentences = []
        if of_classes and self._instances >= self._needed:
            scope = f"With each of a class's {self._instances} graphs as one observation"
            sentences += self._finding(scope, of_classes)
        if len(overall_tests) and len(self.overall) >= self._needed:
            scope = f"With each of the {len(self.overall)} given graphs as one observation"
            sentences += self._finding(scope, {"all": overall_tests})
        if of_singles and self.runs >= self._needed:
            scope = "On the one graph" if self._singles == 1 else "Graph by graph"
            sentences += self._finding(scope, of_singles)
        if self._singles:
            subject = "The result" if len(self.graphs) == 1 else "The result for a single graph"
            sentences.append(f"{subject} holds for that graph alone, not for others like it.")
        return sentences + self.shortfalls()

    @property
    def _needed(self) -> int:
        return units_needed(len(self.contestants))

    @property
    def _instances(self) -> int:
        """The graphs of each class, or 0 if no class has several."""
        return max((count for count in self.graphs.values() if count > 1), default=0)

    @property
    def _singles(self) -> int:
        """How many graphs are judged on their own."""
        return list(self.graphs.values()).count(1)

    def _finding(self, scope: str, tests: dict[str, pd.DataFrame]) -> list[str]:
        """Say how many pairs differ, and who wins where. `tests` has the tests of each place."""
        pairs = sum(map(len, tests.values()))
        differing = sum(rows["better"].notna().sum() for rows in tests.values())
        sentences = [
            f"{scope}, the hypervolume differs in {differing} of {counted(pairs, 'pair')} of "
            f"{self.noun}s (Wilcoxon's test with Holm's correction, p < {LEVEL})."
        ]
        places: dict[Verdict, list[str]] = {}
        for place, rows in tests.items():
            if (verdict := self._verdict(rows)) is not None:
                places.setdefault(verdict, []).append(place)
        commonest = sorted(places, key=lambda verdict: -len(places[verdict]))
        for verdict in commonest[:_MOST_VERDICTS]:
            where = places[verdict]
            if len(where) > _MOST_PLACES:
                where = [*where[: _MOST_PLACES - 1], f"{len(where) - _MOST_PLACES + 1} more"]
            opening = "There" if len(tests) == 1 else f"On {joined(where)}"
            sentences.append(f"{opening}, {verdict}.")
        if len(commonest) > _MOST_VERDICTS:
            sentences.append("The table shows the other winners.")
        return sentences

    def _verdict(self, tests: pd.DataFrame) -> Verdict | None:
        """Find the leader. Of two that beat as many, it is the one that is ahead of the other."""
        beaten = {name: beaten_by(name, tests) for name in self.contestants}
        lead = dict.fromkeys(self.contestants, 0.0)
        for test in tests.itertuples():
            lead[test.first] -= test.median_difference
            lead[test.second] += test.median_difference
        leader = max(self.contestants, key=lambda name: (len(beaten[name]), lead[name]))
        if not beaten[leader]:
            return None
        others = [name for name in self.contestants if name != leader]
        return Verdict(
            leader,
            beaten=tuple(name for name in others if name in beaten[leader]),
            unbeaten=tuple(name for name in others if name not in beaten[leader]),
        )


def joined(names: Sequence[str], word: str = "and") -> str:
    """List names as a sentence does: "a, b and c"."""
    *first, last = (cell_text(name, "") for name in names)
    return f"{', '.join(first)} {word} {last}" if first else last
