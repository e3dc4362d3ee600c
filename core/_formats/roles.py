"""What a graph's weights are for, and the line that tells the user how it was read."""

import re
from typing import Any

from edgebias._checks import listed
from edgebias._columns import find_weights, position_of
from edgebias._errors import InputError, announce, counted, excerpt, warn
from edgebias._formats.columns.names import suggests_chance, suggests_maximising
from edgebias._formats.columns.preview import Preview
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
        chosen = find_weights(f"{source}: --weights", wanted, names)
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
    """Maximise the `wanted` weights. None keeps what the source says."""
    if wanted is None:
        return graph
    names = graph.weight_names
    if isinstance(wanted, str | list | tuple) and wanted in _NOTHING and wanted not in names:
        return changed(graph, maximized=())
    for name in listed("--maximize", wanted):
        if position_of(name, names) is None and position_of(name, graph.attributes) is not None:
            raise InputError(
                f"{source}: --maximize names {excerpt(name)}, which is not read as a weight. Name "
                "it in --weights too."
            )
    chosen = find_weights(f"{source}: --maximize", wanted, names)
    return changed(graph, maximized=[names[i] for i in chosen])


def report(graph: Graph, listing: EdgeList) -> None:
    """Say in one line how a graph was read."""
    size = f"{counted(graph.nodes, 'node')} and {counted(graph.edges, 'edge')}"
    if listing.end_names:
        size += f", from {' and '.join(map(excerpt, listing.end_names))}"
    parts = [size]
    if minimized := [name for name in graph.weight_names if name not in graph.maximized]:
        parts.append(f"minimising {', '.join(map(excerpt, minimized))}")
    if graph.maximized:
        parts.append(f"maximising {', '.join(map(excerpt, graph.maximized))}")
    if graph.attributes:
        parts.append(f"also keeping {first_names(list(graph.attributes))}")
    announce(f"Read {in_a_sentence(listing.source)}: {'; '.join(parts)}.")


def first_names(names: list[str]) -> str:
    """Quote the first few names for a message."""
    quoted = ", ".join(map(excerpt, names[:_MOST_NAMES]))
    if len(names) > _MOST_NAMES:
        return f"{quoted} and {len(names) - _MOST_NAMES} more"
    return quoted


def in_a_sentence(source: str) -> str:
    """Turn "The DataFrame" into "the DataFrame", and leave a file's name alone."""
    return re.sub("^The (?=[a-zA-Z ]+$)", "the ", source)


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
                "they all work is their product, which front and solve maximise with --product."
            )
