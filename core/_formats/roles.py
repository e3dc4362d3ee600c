"""What a graph's weights are for, and the line that tells the user how it was read."""

import re
from typing import Any

import numpy as np

from edgebias._checks import listed
from edgebias._columns import find_weights, position_of
from edgebias._errors import InputError, announce, counted, excerpt, first_few, warn
from edgebias._formats.columns.names import suggests_chance, suggests_failure, suggests_maximising
from edgebias._formats.columns.preview import Preview, as_text
from edgebias._formats.columns.values import attribute_values, weight_values
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.options import ReadOptions
from edgebias._formats.text.numbers import decimal_evidence
from edgebias._graph import Graph, changed, check_graph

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
        may_be_a_weight = position_of(name, names) is not None or str(name).isdecimal()
        if not may_be_a_weight and position_of(name, graph.attributes) is not None:
            raise InputError(
                f"{source}: --maximize names {excerpt(name)}, which is not read as a weight. Name "
                "it in --weights too."
            )
    chosen = find_weights(f"{source}: --maximize", wanted, names)
    return changed(graph, maximized=[names[i] for i in chosen])


def with_products(graph: Graph, source: str, options: ReadOptions) -> Graph:
    """Maximise the weights of --product too. Without --weights, any column may be among them."""
    for wanted in options.products:
        others = list(graph.attributes)
        column = position_of(wanted, others)
        if column is None or position_of(wanted, graph.weight_names) is not None:
            continue
        if options.weights is not None:
            raise InputError(
                f"{source}: --product names {excerpt(wanted)}, which is not read as a weight. Name "
                "it in --weights too."
            )
        graph = _as_weight(graph, source, others[column], options.decimal)
    if not options.products:
        return graph
    return changed(graph, maximized=[*graph.maximized, *_products(graph, source, options)])


def _products(graph: Graph, source: str, options: ReadOptions) -> list[str]:
    if not options.products:
        return []
    chosen = find_weights(f"{source}: --product", options.products, graph.weight_names)
    return [graph.weight_names[i] for i in chosen]


def _as_weight(graph: Graph, source: str, name: str, decimal: str | None) -> Graph:
    """Make an attribute the last weight."""

    def locate(edge: int) -> str:
        u, v = (excerpt(graph.labels[node]) for node in graph.ends[edge])
        return f"{source}: {excerpt(name)} of edge {u}-{v}"

    attributes = dict(graph.attributes)
    column = weight_values(source, name, attributes.pop(name), locate, decimal)
    graph = changed(
        graph,
        weights=np.column_stack([graph.weights, column]),
        weight_names=[*graph.weight_names, name],
        attributes=attributes,
    )
    check_graph(graph)
    return graph


def with_compared_numbers(graph: Graph, options: ReadOptions) -> Graph:
    """Read a compared column as numbers if it alone shows the file's decimal comma."""
    attributes = dict(graph.attributes)
    for name, column in graph.attributes.items():
        if column.dtype == object and options.is_ruled_by(name) and not options.is_reserved(name):
            texts = list(map(as_text, column))
            if (options.decimal or decimal_evidence(enumerate(texts))[0]) == ",":
                attributes[name] = attribute_values(name, texts, ",")
    return changed(graph, attributes=attributes) if options.compared else graph


def report(graph: Graph, listing: EdgeList, options: ReadOptions) -> None:
    """Say in one line how a graph was read."""
    size = f"{counted(graph.nodes, 'node')} and {counted(graph.edges, 'edge')}"
    if listing.end_names:
        size += f", from {' and '.join(map(excerpt, listing.end_names))}"
    products = _products(graph, listing.source, options)
    roles = {
        "minimising": [name for name in graph.weight_names if name not in graph.maximized],
        "maximising": [name for name in graph.maximized if name not in products],
        "maximising the product of": products,
    }
    parts = [size]
    parts += [f"{role} {', '.join(map(excerpt, names))}" for role, names in roles.items() if names]
    if graph.attributes:
        parts.append(f"also keeping {first_few(list(graph.attributes))}")
    announce(f"Read {in_a_sentence(listing.source)}: {'; '.join(parts)}.")


def in_a_sentence(source: str) -> str:
    """Turn "The DataFrame" into "the DataFrame", and leave a file's name alone."""
    return re.sub("^The (?=[a-zA-Z ]+$)", "the ", source)


def note_directions(graph: Graph, source: str, options: ReadOptions) -> None:
    """Point out a weight whose name says that its total is not what the user is after."""
    names, table = graph.weight_names, Preview(source, graph.weight_names, [])
    products = _products(graph, source, options)
    summed = [i for i, name in enumerate(names) if name in graph.maximized and name not in products]
    doubtful = [
        i
        for i, name in enumerate(names)
        if name not in graph.maximized and suggests_maximising(name)
    ]
    is_meant = options.maximize is not None and (not summed or options.weights is not None)
    if doubtful and not is_meant:
        advice = f"To maximise it, use {table.flag('--maximize', sorted(summed + doubtful))}."
        if chances := [i for i in doubtful if _holds_chances(graph, i)]:
            advice += (
                " For the chance that all of a tree's edges work, give front or solve "
                f"{table.flag('--product', chances)}."
            )
        otherwise = "name the weights with --weights" if summed else "use --maximize none"
        warn(
            f"{source}: minimising {table.quoted(doubtful)}, though more of it sounds better. "
            f"{advice} To go on without this note, {otherwise}."
        )
    for name in filter(suggests_failure, products):
        warn(
            f"{source}: maximising the product of {excerpt(name)}, though less of it sounds "
            "better. --product takes the chance that an edge works, which is 1 less the chance "
            "that it fails."
        )
    for i in summed:
        if _holds_percentages(graph, i):
            announce(
                f"The total of {excerpt(names[i])} is a sum over a tree's edges. For the chance "
                "that they all work, write 95% as 0.95, and give front or solve "
                f"{table.flag('--product', [i])}."
            )
        if _holds_chances(graph, i):
            announce(
                f"The total of {excerpt(names[i])} is a sum over a tree's edges. The chance that "
                "they all work is their product; for that, give front or solve "
                f"{table.flag('--product', [i])}."
            )


def _holds_chances(graph: Graph, weight: int) -> bool:
    column = graph.weights[:, weight]
    return suggests_chance(graph.weight_names[weight]) and column.min() > 0 and column.max() <= 1


def _holds_percentages(graph: Graph, weight: int) -> bool:
    column = graph.weights[:, weight]
    return (
        suggests_chance(graph.weight_names[weight]) and column.min() > 0 and 1 < column.max() <= 100
    )
