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


def with_directions(graph: Graph, source: str, wanted: Any, products: list[str]) -> Graph:
    """Maximise the `products`, and the weights of --maximize or else those that the source says."""
    names, maximized = graph.weight_names, list(graph.maximized)
    if isinstance(wanted, str | list | tuple) and wanted in _NOTHING and wanted not in names:
        maximized = []
    elif wanted is not None:
        maximized = named_weights(graph, source, "--maximize", wanted)
    maximized += products
    return graph if set(maximized) == set(graph.maximized) else changed(graph, maximized=maximized)


def named_weights(graph: Graph, source: str, flag: str, wanted: Any) -> list[str]:
    """Look up the weights that a flag names."""
    names = graph.weight_names
    for name in listed(flag, wanted):
        may_be_a_weight = position_of(name, names) is not None or str(name).isdecimal()
        if not may_be_a_weight and position_of(name, graph.attributes) is not None:
            raise InputError(
                f"{source}: {flag} names {excerpt(name)}, which is not read as a weight. Name it "
                "in --weights too."
            )
    return [names[i] for i in find_weights(f"{source}: {flag}", wanted, names)]


def note_directions(graph: Graph, source: str, products: list[str], options: ReadOptions) -> None:
    """Point out a weight whose name says that its total is not what the user is after."""
    names = graph.weight_names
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
        if chances := [i for i in doubtful if _certainty(graph, i)]:
            advice += (
                " For the chance that all of a tree's edges work, give front or solve "
                f"{column_flag('--product', names, chances)}."
            )
            if any(_certainty(graph, i) == 100 for i in chances):
                advice += " It takes chances that are written as 0.95 or 95%."
        quoted = ", ".join(excerpt(names[i]) for i in doubtful)
        otherwise = "name the weights with --weights" if summed else "use --maximize none"
        warn(
            f"{source}: minimising {quoted}, though the name suggests that more is better. "
            f"{advice} To go on without this note, {otherwise}."
        )
    for name in filter(suggests_failure, products):
        warn(
            f"{source}: maximising the product of {excerpt(name)}, though the name suggests that "
            "less is better. --product takes the chance that an edge works, which is 1 minus the "
            "chance that it fails."
        )
    for i in summed:
        if whole := _certainty(graph, i):
            advice = "write 95% as 0.95, and give" if whole == 100 else "give"
            announce(
                f"The total of {excerpt(names[i])} is a sum over a tree's edges. The chance that "
                f"they all work is their product; for that, {advice} front or solve "
                f"{column_flag('--product', names, [i])}."
            )


def _certainty(graph: Graph, weight: int) -> int | None:
    """Return 1 for a weight that holds chances, and 100 for one that holds them in percent."""
    column = graph.weights[:, weight]
    if not suggests_chance(graph.weight_names[weight]) or column.min() <= 0 or column.max() > 100:
        return None
    return 1 if column.max() <= 1 else 100
