"""From a list of edges to the checked graph, and the line that says how it was read."""

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np

from edgebias._columns import find_weights, position_of
from edgebias._errors import InputError, announce, counted, excerpt, first_few
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.building.links import compared_numbers
from edgebias._formats.options import ReadOptions
from edgebias._formats.roles.directions import named_weights, note_directions, with_directions
from edgebias._formats.values.values import note_unit
from edgebias._graph import Graph, changed, default_names


def with_chosen_columns(listing: EdgeList, options: ReadOptions) -> EdgeList:
    """Apply --weights, --product and the rules to a source that has named its weights itself."""
    names = list(listing.weight_names or default_names(listing.weights.shape[1]))
    chosen = list(range(len(names)))
    if options.weights is not None:
        chosen = find_weights(f"{listing.source}: --weights", options.weights, names)
    chosen = [i for i in chosen if i not in options.rule_columns(names).answers]
    if not chosen:
        raise InputError(
            f"{listing.source}: no weight is left beside the columns of --require and --forbid."
        )
    if chosen == list(range(len(names))) and not (options.rules or options.products):
        return listing
    weights = {names[i]: listing.weights[:, i] for i in chosen}
    others = {name: column for name, column in zip(names, listing.weights.T) if name not in weights}
    values, attributes, units = listing.values(options.decimal), dict(listing.attributes), {}
    headings = list(attributes)
    for i in options.rule_columns(headings).compared:
        attributes[headings[i]] = compared_numbers(values, i)
    for wanted in options.products if options.weights is None else ():
        column = position_of(wanted, headings)
        if column is not None and position_of(wanted, names) is None:
            name = headings[column]
            weights[name], units[name] = values.amounts(column, "Give every edge a chance.")
            del attributes[name]
    return replace(
        listing,
        weights=np.column_stack(list(weights.values())),
        weight_names=list(weights),
        attributes=others | attributes,
        maximized=[name for name in listing.maximized if name in weights],
        units={name: unit for name, unit in {**listing.units, **units}.items() if unit},
    )


def with_meaning(graph: Graph, listing: EdgeList, options: ReadOptions) -> Graph:
    """Settle which weights are maximised, and what the signs meant that their cells had."""
    products = _products(graph, listing, options)
    graph = with_directions(graph, listing.source, options.maximize, products)
    for name, unit in listing.units.items():
        column = graph.weight_names.index(name)
        first = f"{graph.weights[0, column]:.15g}"
        if unit == "%" and name in products:
            weights = graph.weights.copy()
            weights[:, column] = _hundredths(weights[:, column])
            graph = changed(graph, weights=weights)
            announce(
                f"{listing.source}: read {first}% in {excerpt(name)} as {weights[0, column]:.15g}."
            )
        else:
            note_unit(listing.source, name, unit, f", and read its first cell as {first}")
    return graph


def _products(graph: Graph, listing: EdgeList, options: ReadOptions) -> list[str]:
    wanted = options.products
    return named_weights(graph, listing.source, "--product", wanted) if wanted else []


def _hundredths(percents: np.ndarray) -> np.ndarray:
    """Move the decimal point, so that 99.9% is the same float as 0.999."""
    distinct, index = np.unique(percents, return_inverse=True)
    return np.array([float(Decimal(repr(value)) / 100) for value in distinct.tolist()])[index]


def report(graph: Graph, listing: EdgeList, options: ReadOptions) -> None:
    """Say in one line how a graph was read, and point out directions that may not be meant."""
    size = f"{counted(graph.nodes, 'node')} and {counted(graph.edges, 'edge')}"
    if listing.end_names:
        size += f", from {' and '.join(map(excerpt, listing.end_names))}"
    products = _products(graph, listing, options)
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
    note_directions(graph, listing.source, products, options)


def in_a_sentence(source: str) -> str:
    """Turn "The DataFrame" into "the DataFrame", and leave a file's name alone."""
    return re.sub("^The (?=[a-zA-Z ]+$)", "the ", source)
