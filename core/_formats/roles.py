"""What a graph's weights are for, and the line that tells the user how it was read."""

import re
from collections.abc import Sequence
from typing import Any

from edgebias._checks import listed
from edgebias._errors import InputError, announce, counted, excerpt, warn
from edgebias._formats.columns.names import suggests_chance, suggests_maximising
from edgebias._formats.columns.preview import Preview, find_columns
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._graph import Graph, changed

_MOST_NAMES = 6
_NOTHING: tuple[Any, ...] = ("none", "None", "", [], ())


def with_weights(graph: Graph, source: str, wanted: Any, options: ReadOptions) -> Graph:
    """Keep the `wanted` weights that are not reserved. The others become attributes."""
    names = graph.weight_names
    chosen = list(range(len(names)))
    if wanted is not None:
        chosen = _find_weights(source, "--weights", wanted, names)
    chosen = [i for i in chosen if not options.is_reserved(names[i])]
    if chosen == list(range(len(names))):
        return graph
    if not chosen:
        raise InputError(
            f"{source}: no weight is left beside the columns of --require and --forbid."
        )
    kept = [names[i] for i in chosen]
    others = {name: column for name, column in zip(names, graph.weights.T) if name not in kept}
    return changed(
        graph,
        weights=graph.weights[:, chosen],
        weight_names=kept,
        attributes=others | dict(graph.attributes),
        maximized=[name for name in graph.maximized if name in kept],
    )


def with_maximized(graph: Graph, source: str, wanted: Any) -> Graph:
    if wanted is None:
        return graph
    names = graph.weight_names
    if isinstance(wanted, str | list | tuple) and wanted in _NOTHING and wanted not in names:
        return changed(graph, maximized=())
    for name in listed("--maximize", wanted):
        if name in graph.attributes:
            raise InputError(
                f"{source}: --maximize names {excerpt(name)}, which is not read as a weight. Name "
                "it in --weights too."
            )
    return changed(
        graph, maximized=[names[i] for i in _find_weights(source, "--maximize", wanted, names)]
    )


def _find_weights(source: str, flag: str, wanted: Any, names: Sequence[str]) -> list[int]:
    """Whatever the weights are called, w1 is the first and w2 the second."""
    if not any(re.fullmatch(r"[wW]\d+", name) for name in names) and not (
        isinstance(wanted, str) and wanted in names
    ):
        wanted = [re.sub(r"^w(?=\d+$)", "", str(item)) for item in listed(flag, wanted)]
    return find_columns(source, flag, wanted, names)


def report(graph: Graph, listing: EdgeList) -> None:
    minimized = [name for name in graph.weight_names if name not in graph.maximized]
    parts = [f"{counted(graph.nodes, 'node')} and {counted(graph.edges, 'edge')}"]
    if listing.end_names:
        parts[0] += f", from {' and '.join(map(excerpt, listing.end_names))}"
    for role, names in (("minimising", minimized), ("maximising", graph.maximized)):
        parts += [f"{role} {', '.join(map(excerpt, names))}"] if names else []
    if others := list(graph.attributes):
        more = f" and {len(others) - _MOST_NAMES} more" * (len(others) > _MOST_NAMES)
        parts.append(f"also keeping {', '.join(map(excerpt, others[:_MOST_NAMES]))}{more}")
    source = re.sub("^The (?=[a-zA-Z ]+$)", "the ", listing.source)
    announce(f"Read {source}: {'; '.join(parts)}.")


def note_directions(graph: Graph, source: str, options: ReadOptions) -> None:
    """Point out a weight whose name says that its total is not what the user is after."""
    names, table = graph.weight_names, Preview(source, graph.weight_names, [])
    maximized = [i for i, name in enumerate(names) if name in graph.maximized]
    doubtful = [
        i for i, name in enumerate(names) if i not in maximized and suggests_maximising(name)
    ]
    meant = options.maximize is not None and (not maximized or options.weights is not None)
    if doubtful and not meant:
        otherwise = "name the weights with --weights" if maximized else "use --maximize none"
        warn(
            f"{source}: minimising {table.quoted(doubtful)}, though more of it sounds better. To "
            f"maximise it, use {table.flag('--maximize', sorted(maximized + doubtful))}. To go on "
            f"without this note, {otherwise}."
        )
    for i in maximized:
        column = graph.weights[:, i]
        if suggests_chance(names[i]) and column.min() > 0 and column.max() <= 1:
            announce(
                f"The total of {excerpt(names[i])} is a sum over a tree's edges. The chance that "
                "they all work is their product; for that, maximise a column of logarithms."
            )
