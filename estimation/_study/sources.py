"""The graphs of a study: files, folders, objects, classes and users' functions."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edgebias._checks import check_size, listed, node_counts, whole_number
from edgebias._errors import InputError, InputWarning, counted, excerpt, warn
from edgebias._formats import GraphLike, as_graph, files_in, load_graph
from edgebias._graph import Graph, fingerprint
from edgebias._runs import Run
from edgebias._seeds import stream
from edgebias.estimation._models import is_several
from edgebias.generators import GraphClass

MAX_INSTANCES = 4_000_000  # the most that a study's integer sums can hold
_EDGES_KEPT_IN_MEMORY = 2_000_000
_A_CLASS = 'a class: --class CEG-RNDRND --nodes 50, or classes="CEG-RNDRND", nodes=50 in Python.'

# The arguments `classes`, `nodes` and `graphs` of the commands that take many graphs.
GraphMaker = Callable[[int, np.random.Generator], GraphLike]
Classes = str | GraphMaker | Iterable[str | GraphMaker]
Sizes = int | str | Iterable[int]
Graphs = GraphLike | GraphMaker | Mapping[str, GraphLike | GraphMaker]


class GraphBatch(NamedTuple):
    """Some graphs of a sample, as they travel to a worker."""

    name: str
    objectives: int
    recipes: list[Callable[[], Graph]]
    stream_names: list[tuple[str | int, ...]]

    def graphs(self) -> Iterator[tuple[Graph, tuple[str | int, ...]]]:
        """Make each graph in turn. It comes with the name of its random streams."""
        for recipe, stream_name in zip(self.recipes, self.stream_names):
            graph = recipe()
            if graph.objectives != self.objectives:
                raise InputError(f"The graphs of {self.name} differ in their number of weights.")
            yield graph, stream_name


@dataclass(frozen=True)
class Sample:
    """Graphs of one size that are studied together.

    `recipe(i)` gives a function that makes graph i on any machine, without a shared disk.
    `identity` tells this sample from any other, in run.json.
    """

    name: str
    nodes: int
    edges: int
    objectives: int
    count: int
    recipe: Callable[[int], Callable[[], Graph]]
    identity: dict[str, Any]
    files: tuple[str, ...] = ()
    by_name: bool = False  # a class of ours, whose weights are never rescaled

    @property
    def generated(self) -> bool:
        return "graphs" not in self.identity

    def stream_name(self, index: int) -> tuple[str | int, ...]:
        """Name a graph's random streams. What a user's file is called makes no difference."""
        return self.name if self.generated else "", self.nodes, index

    def scale(self, wanted: str) -> str:
        return "none" if self.by_name else wanted

    def batch(self, indices: Sequence[int]) -> GraphBatch:
        recipes, names = list(map(self.recipe, indices)), list(map(self.stream_name, indices))
        return GraphBatch(self.name, self.objectives, recipes, names)


@dataclass(frozen=True)
class Sources:
    """The graphs that a user asked for, before any check."""

    graphs: Graphs | None = None
    classes: Classes | None = None
    nodes: Sizes | None = None
    instances: int | None = None
    read_options: Mapping[str, Any] | None = None

    def samples(self, seed: int, *, default_instances: int, pooled: bool) -> list[Sample]:
        """Check all input. With `pooled`, the graphs of one folder and size make one sample."""
        makers = [] if self.classes is None else listed("classes", self.classes)
        given = []
        for name, item in _items(self.graphs):
            if callable(item) or _names_classes(item):
                makers += listed("classes", item)
            else:
                given.append((name, item))
        if not makers and not given:
            raise InputError(f"There are no graphs. Give graph files, or {_A_CLASS}")
        if not makers and (self.nodes is not None or self.instances is not None):
            raise InputError(
                "Numbers of nodes and instances go with a class of random graphs, and your own "
                f"graphs are taken as they are. Leave those numbers out, or give {_A_CLASS}"
            )
        if makers and self.nodes is None:
            raise InputError(
                "A class needs --nodes, such as --nodes 50,100, or nodes=[50, 100] in Python."
            )
        count = default_instances if self.instances is None else self.instances
        count = whole_number("instances", count, 1, MAX_INSTANCES)
        found = [_generated(m, n, count, seed) for m in makers for n in node_counts(self.nodes)]
        found = list({str(sample.identity): sample for sample in found}.values())
        return _named_apart(found + _given(given, self.read_options or {}, pooled))


def sample_run(
    command: str,
    found: list[Sample],
    settings: Mapping[str, Any],
    amounts: Mapping[str, int] | None = None,
) -> Run:
    """Describe a run on these samples. A later run may raise the number of generated graphs."""
    counts = [sample.count for sample in found if sample.generated]
    instances = {"instances": counts[0]} if counts else {}
    return Run(
        command,
        {"graphs": [sample.identity for sample in found], **settings},
        instances | dict(amounts or {}),
        [file for sample in found for file in sample.files],
    )


def note_rescaling(found: list[Sample], counts: list[int]) -> None:
    """Give one note for a whole run, from each sample's number of graphs that were rescaled."""
    if any(counts):
        names = list(dict.fromkeys(s.name for s, count in zip(found, counts) if count))
        shown = [excerpt(name) for name in names[:3]]
        if len(names) > len(shown):
            shown.append("...")
        warn(
            f"In {counted(sum(counts), 'graph')} ({', '.join(shown)}) the weights are on very "
            "different scales, so the sweep rescales them by powers of two. Use --scale none to "
            "sweep the weights as they are."
        )


def _items(graphs: Any) -> list[tuple[str | None, Any]]:
    if isinstance(graphs, Mapping):
        return [(str(name), item) for name, item in graphs.items()]
    if graphs is None:
        return []
    if hasattr(graphs, "__next__"):
        graphs = list(graphs)
    return [(None, item) for item in (graphs if is_several(graphs) else [graphs])]


def _names_classes(item: Any) -> bool:
    """Whether this is text such as "CEG-RNDRND,DEG-RNDRND", and no file has that name."""
    return (
        isinstance(item, str)
        and all(map(GraphClass.is_name, item.split(",")))
        and not Path(item).exists()
    )


def _generated(maker: Any, nodes: int, count: int, seed: int) -> Sample:
    if callable(maker):
        check_size(nodes, 0, "The graph")
        name = getattr(getattr(maker, "func", maker), "__name__", "custom").strip("<>")
        maker = partial(_checked_call, maker, name)
        first = _draw(maker, name, nodes, seed, 0)
        edges, objectives, extra = first.edges, first.objectives, {"first": fingerprint(first)}
    else:
        maker = GraphClass.parse(maker)
        name, edges, objectives, extra = str(maker), maker.checked_size(nodes), maker.objectives, {}

    def recipe(index: int) -> Callable[[], Graph]:
        return partial(_draw, maker, name, nodes, seed, index)

    return Sample(
        name=name,
        nodes=nodes,
        edges=edges,
        objectives=objectives,
        count=count,
        recipe=recipe,
        identity={"class": name, "nodes": nodes, **extra},
        by_name=isinstance(maker, GraphClass),
    )


def _draw(maker: Callable[..., Graph], name: str, nodes: int, seed: int, index: int) -> Graph:
    return maker(nodes, stream(seed, name, nodes, index))


def _checked_call(function: Any, name: str, nodes: int, rng: np.random.Generator) -> Graph:
    # Unlike our own streams, an ordinary generator can spawn others.
    graph = as_graph(function(nodes, np.random.default_rng(rng.integers(2**63, size=2))))
    if graph.nodes != nodes:
        raise InputError(f"{excerpt(name)} was asked for {nodes} nodes, and made {graph.nodes}.")
    return graph


@dataclass(frozen=True)
class _Given:
    """A user's graph, held in memory or read again when its turn comes."""

    name: str
    pool: str
    shape: tuple[int, int, int]  # nodes, edges, objectives
    digest: str
    file: str | None
    load: Callable[[], Graph]


def _given(
    items: list[tuple[str | None, Any]], options: Mapping[str, Any], pooled: bool
) -> list[Sample]:
    groups: dict[Any, list[_Given]] = {}
    held = 0
    for name, item in items:
        is_path = isinstance(item, str | os.PathLike)
        for source in _sources_in(item):
            graph = load_graph(source, options)
            held += graph.edges
            digest = fingerprint(graph)
            load = partial(as_graph, graph)
            own, pool, file = "graph", "graphs", None
            if is_path:
                own = Path(source.name.removesuffix(".gz")).stem
                pool = source.resolve().parent.name or pool
                file = str(source)
                if held > _EDGES_KEPT_IN_MEMORY:
                    load = partial(_read_again, source, options, digest)
            if name:
                own = pool = name
            shape = graph.nodes, graph.edges, graph.objectives
            entry = _Given(name=own, pool=pool, shape=shape, digest=digest, file=file, load=load)
            key = (pool, graph.nodes, graph.objectives) if pooled else len(groups)
            groups.setdefault(key, []).append(entry)
    return [_sample_of(entries, options) for entries in groups.values()]


def _sample_of(entries: list[_Given], options: Mapping[str, Any]) -> Sample:
    nodes, _, objectives = entries[0].shape
    name = entries[0].name if len(entries) == 1 else entries[0].pool
    identity = {"class": name, "nodes": nodes, "graphs": [entry.digest for entry in entries]}
    if options:
        identity["read_options"] = dict(options)

    def recipe(index: int) -> Callable[[], Graph]:
        return partial(as_graph, entries[index].load())

    edges = max(entry.shape[1] for entry in entries)
    files = tuple(entry.file for entry in entries if entry.file)
    return Sample(
        name=name,
        nodes=nodes,
        edges=edges,
        objectives=objectives,
        count=len(entries),
        recipe=recipe,
        identity=identity,
        files=files,
    )


def _sources_in(item: Any) -> list[Any]:
    if not isinstance(item, str | os.PathLike):
        return [item]
    return files_in(Path(item)) if Path(item).is_dir() else [Path(item)]


def _read_again(path: Path, options: Mapping[str, Any], expected: str) -> Graph:
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        graph = load_graph(path, options)
    if fingerprint(graph) != expected:
        raise InputError(f"{path} changed during the run.")
    return graph


def _named_apart(found: list[Sample]) -> list[Sample]:
    """Rename samples that share a name and a size, since tables tell them apart by those."""
    result: dict[tuple[str, int], Sample] = {}
    for sample in found:
        name, copy = sample.name, 1
        while (name, sample.nodes) in result:
            copy += 1
            name = f"{sample.name} ({copy})"
        result[name, sample.nodes] = replace(
            sample, name=name, identity=sample.identity | {"class": name}
        )
    return list(result.values())
