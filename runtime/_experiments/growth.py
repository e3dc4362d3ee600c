"""How a comparison goes on in the folder of a smaller one.

Saved runs are named by the places of their graph and contestant in run.json. So run.json lists
both in the order in which they joined, while the tables follow the order of the latest call.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from edgebias._errors import InputError, excerpt
from edgebias._runs import Run, read_record, same_setting

Settings = Mapping[str, Any]
_LISTS = ("graphs", "mutations", "algorithms")


class Places(NamedTuple):
    """The number under which the work on each sample, and of each contestant, is saved."""

    samples: list[int]
    contestants: list[int]


class _Member(NamedTuple):
    """A graph, mutation or contestant: what a message calls it, and what makes it the same."""

    title: str
    essence: Any


class ComparisonRun(Run):
    """A run that may also gain graphs, sizes and contestants."""

    def following(self, stored: Run, folder: Path) -> Run:
        growing = [*_LISTS, *(["max_degree"] if _limits_go_by_graph(self, stored) else [])]
        grown = {**stored.settings, **{name: self.settings.get(name) for name in growing}}
        # A comparison of given graphs has no number of instances yet.
        super().following(Run(self.command, grown, {**self.amounts, **stored.amounts}), folder)

        settings = dict(self.settings)
        for name, members in zip(_LISTS, (_graphs, _mutations, _contestants)):
            now, then = members(self.settings), members(stored.settings)
            places = _places(now, then)
            if lacking := [one for place, one in enumerate(then) if place not in places]:
                raise InputError(f"{folder} holds a different run, {_how_lacking(lacking[0], now)}")
            if name in settings:
                settings[name] = _in_order(settings[name], places)
            if name == "graphs" and isinstance(settings.get("max_degree"), list):
                settings["max_degree"] = _in_order(settings["max_degree"], places)
        return replace(self, settings=settings)

    def places(self, folder: Path | None) -> Places:
        """Number the samples and contestants as the folder does. New ones come last."""
        stored = self.settings if folder is None else read_record(folder)["settings"]
        return Places(
            samples=_places(_graphs(self.settings), _graphs(stored)),
            contestants=_places(_contestants(self.settings), _contestants(stored)),
        )

    def oldest_sample(self, stored: Settings | None) -> int:
        """Find the sample that the stored run began with, or else the first."""
        places = _places(_graphs(self.settings), _graphs(stored or {}))
        return places.index(min(places))


def _limits_go_by_graph(*runs: Run) -> bool:
    """Whether the degree limits come from a column, whose digest differs from graph to graph."""
    return all(isinstance(run.settings.get("max_degree"), str | list) for run in runs)


def _graphs(settings: Settings) -> list[_Member]:
    """Describe the samples. A given graph is known by its content, whatever it is called."""
    samples, limits = settings.get("graphs") or [], settings.get("max_degree")
    limits = limits if isinstance(limits, list) else [limits] * len(samples)
    return [
        _Member(
            f"the graph {excerpt(sample['class'])} with {sample['nodes']} nodes",
            sample | {"max_degree": limit} | ({"class": None} if "graphs" in sample else {}),
        )
        for sample, limit in zip(samples, limits)
    ]


def _mutations(settings: Settings) -> list[_Member]:
    records = settings.get("mutations") or []
    return [_Member(f"the mutation {excerpt(record['name'])}", record) for record in records]


def _contestants(settings: Settings) -> list[_Member]:
    """Describe the contestants. One called "biased" becomes "gsemo+biased" once NSGA-II joins."""
    mutations = [record["name"] for record in settings.get("mutations") or []]
    records = settings.get("algorithms") or [{"name": m, "algorithm": "gsemo"} for m in mutations]
    of_gsemo = [record for record in records if record["algorithm"] == "gsemo"]
    prefix = "gsemo+" if {record["name"] for record in of_gsemo} == set(mutations) else ""
    return [
        _Member(
            f"the contestant {excerpt(record['name'])}",
            record | {"name": prefix + record["name"]} if record in of_gsemo else record,
        )
        for record in records
    ]


def _places(members: list[_Member], stored: list[_Member]) -> list[int]:
    """Give each member the place of its stored equal, or else the next new place."""
    free, new = dict(enumerate(stored)), count(len(stored))
    places = []
    for member in members:
        equals = (place for place, one in free.items() if same_setting(one.essence, member.essence))
        place = next(equals, None)
        if place is None:
            place = next(new)
        else:
            del free[place]
        places.append(place)
    return places


def _in_order(items: Sequence[Any], places: list[int]) -> list[Any]:
    return [items[places.index(place)] for place in range(len(items))]


def _how_lacking(member: _Member, members: list[_Member]) -> str:
    if member.title in (other.title for other in members):
        return f"in which {member.title} is not the same."
    return f"which also has {member.title}. A comparison can grow, but must keep all that it has."
