"""Which weights are maximised or multiplied, and the notes on those that may be meant so."""

from typing import Any

from edgebias._checks import listed
from edgebias._columns import find_weights, position_of
from edgebias._errors import InputError, announce, excerpt, warn
from edgebias._formats.options import ReadOptions
from edgebias._formats.spelling.names import (
    column_flag,
    suggests_chance,
    suggests_failure,
    suggests_maximising,
)
from edgebias._graph import Graph, changed

_NOTHING: tuple[Any, ...] = ("none", "None", "", [], ())


def with_directions(graph: Graph, source: str, options: ReadOptions) -> Graph:
    """Maximise the weights of --maximize, or else those that the source says, and of --product."""
    wanted, names, maximized = options.maximize, graph.weight_names, list(graph.maximized)
    if isinstance(wanted, str | list | tuple) and wanted in _NOTHING and wanted not in names:
        maximized = []
    elif wanted is not None:
        maximized = _named(graph, source, "--maximize", wanted)
    maximized += products_of(graph, source, options)
    return graph if set(maximized) == set(graph.maximized) else changed(graph, maximized=maximized)


def products_of(graph: Graph, source: str, options: ReadOptions) -> list[str]:
    """Name the weights of --product."""
    return _named(graph, source, "--product", options.products) if options.products else []


def _named(graph: Graph, source: str, flag: str, wanted: Any) -> list[str]:
    names = graph.weight_names
    for name in listed(flag, wanted):
        may_be_a_weight = position_of(name, names) is not None or str(name).isdecimal()
        if not may_be_a_weight and position_of(name, graph.attributes) is not None:
            raise InputError(
                f"{source}: {flag} names {excerpt(name)}, which is not read as a weight. Name it "
                "in --weights too."
            )
    return [names[i] for i in find_weights(f"{source}: {flag}", wanted, names)]


def note_directions(graph: Graph, source: str, options: ReadOptions) -> None:
    """Point out a weight whose name says that its total is not what the user is after."""
    names = graph.weight_names
    products = products_of(graph, source, options)
    summed = [i for i, name in enumerate(names) if name in graph.maximized and name not in products]
    doubtful = [
        i
        for i, name in enumerate(names)
        if name not in graph.maximized and suggests_maximising(name)
    ]
    is_meant = options.maximize is not None and (not summed or options.weights is not None)
    if doubtful and not is_meant:
        advice = (
            f"To maximise it, use {column_flag('--maximize', names, sorted(summed + doubtful))}."
        )
        if chances := [i for i in doubtful if _holds_chances(graph, i)]:
            advice += (
                " For the chance that all of a tree's edges work, give front or solve "
                f"{column_flag('--product', names, chances)}."
            )
        quoted = ", ".join(excerpt(names[i]) for i in doubtful)
        otherwise = "name the weights with --weights" if summed else "use --maximize none"
        warn(
            f"{source}: minimising {quoted}, though more of it sounds better. "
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
                f"{column_flag('--product', names, [i])}."
            )
        if _holds_chances(graph, i):
            announce(
                f"The total of {excerpt(names[i])} is a sum over a tree's edges. The chance that "
                "they all work is their product; for that, give front or solve "
                f"{column_flag('--product', names, [i])}."
            )


def _holds_chances(graph: Graph, weight: int) -> bool:
    column = graph.weights[:, weight]
    return suggests_chance(graph.weight_names[weight]) and column.min() > 0 and column.max() <= 1


def _holds_percentages(graph: Graph, weight: int) -> bool:
    column = graph.weights[:, weight]
    return (
        suggests_chance(graph.weight_names[weight]) and column.min() > 0 and 1 < column.max() <= 100
    )
