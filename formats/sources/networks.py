"""NetworkX graphs: in memory, as NetworkX reads them from a file, or as igraph converts them."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from edgebias._checks import check_size
from edgebias._errors import InputError, excerpt
from edgebias._formats.options import ReadOptions
from edgebias._formats.sources.records import MOST_COLUMNS, ValueLists, columns_of, table_from
from edgebias._formats.sources.table import Network, Noted, Table, edge_name
from edgebias._formats.spelling.cells import distinct_labels
from edgebias._formats.spelling.names import unused_name
from edgebias._graph import ROLES


@dataclass(frozen=True)
class Declared:
    """What a file says about the attributes of its nodes, or about those of its edges."""

    order: Sequence[str] = ()
    defaults: Mapping[str, Any] = field(default_factory=dict)
    titles: Mapping[str, str] = field(default_factory=dict)  # for names that NetworkX was given


@dataclass(frozen=True)
class Conventions:
    """What a format or a program adds to the NetworkX graph that is made of it."""

    nodes: Declared = Declared()
    edges: Declared = Declared()
    label_by: Sequence[str] = ()  # the first of these that tells all nodes apart labels them
    old_labels: str = ""  # the attribute that then keeps the former labels
    layout: Sequence[Any] = ()  # where each node is drawn, or None


def from_networkx(
    network: Any,
    options: ReadOptions,
    source: str = "The NetworkX graph",
    conventions: Conventions | None = None,
) -> Table:
    """Make a table of the edges' attributes, with the nodes and theirs beside it."""
    check_size(len(network), 0, source)
    conventions, noted = conventions or Conventions(), Noted.of(network.graph.get(ROLES))
    edges = [] if options.lists_nodes else list(network.edges(data=True))
    if not edges and not options.lists_nodes:
        raise InputError(
            f"{source} has no edges. If its nodes have places, convert --connect links them."
        )
    number = {label: i for i, label in enumerate(network)}
    ends = np.array([(number[u], number[v]) for u, v, _ in edges], np.int32).reshape(-1, 2)
    # A self-loop is left out later, and until then it should not pass for an edge without weights.
    stand_in: dict[Any, Any] = next((data for u, v, data in edges if u != v), {})
    records = [data if u != v else stand_in for u, v, data in edges]
    declared = conventions.edges
    columns = _retitled(
        columns_of(source, records, declared.order, declared.defaults), declared.titles
    )
    if noted is not None:
        columns = _retitled(_retyped(columns, noted.edge_types, len(ends)), noted.edge_names)
        columns = _in_order(columns, [*noted.weights, *noted.attributes])
    nodes = _nodes(source, network, ends, conventions, noted or Noted())
    return replace(
        table_from(source, columns, lambda row: f"edge {edge_name(nodes.labels, ends[row])}"),
        network=nodes,
        noted=noted,
        parallel=network.is_multigraph() and not network.is_directed(),
    )


def from_igraph(graph: Any, options: ReadOptions) -> Table:
    """Read a graph of igraph through its own converter. Its vertices are labelled by `name`."""
    network = graph.to_networkx()
    for *_, data in (*network.nodes(data=True), *network.edges(data=True)):
        data.pop("_igraph_index", None)
    return from_networkx(network, options, "The igraph graph", Conventions(label_by=["name"]))


def _nodes(
    source: str, network: Any, ends: np.ndarray, conventions: Conventions, noted: Noted
) -> Network:
    declared, records = conventions.nodes, [data for _, data in network.nodes(data=True)]
    columns = columns_of(source, records, declared.order, declared.defaults)
    labels: Sequence[Hashable] = list(network)
    former = None
    for name in conventions.label_by:
        if name in columns and (named := distinct_labels(columns[name])):
            if conventions.old_labels and named != list(map(str, labels)):
                former = list(labels)
            labels = named
            del columns[name]
            break
    columns = _retyped(_retitled(columns, declared.titles), noted.node_types, len(labels))
    # The places are set aside, as an attribute's true name may be one of theirs.
    place = {name: columns.pop(name) for name in noted.place if name in columns}
    columns = _in_order(_retitled(columns, noted.node_names), noted.node_attributes)
    if former is not None:
        columns = {unused_name(conventions.old_labels, columns): former, **columns}
    place_names = [unused_name(name, columns) for name in place]
    columns |= dict(zip(place_names, place.values()))
    nodes = table_from(source, columns, lambda row: f"node {excerpt(labels[row])}")
    stated = noted.crs or network.graph.get("crs")  # as OSMnx has it
    noted = replace(noted, place=place_names if len(place) == len(noted.place) else [])
    nodes = replace(nodes, crs=str(stated) if stated else None, noted=noted)
    return Network(labels, ends, nodes, conventions.layout)


def _retitled(columns: ValueLists, titles: Mapping[str, str]) -> ValueLists:
    """Give columns their true names. One that only happens to have such a name gives way."""
    claimed = {titles[name] for name in columns if name in titles}
    retitled: ValueLists = {}
    for name, column in columns.items():
        if name in titles:
            retitled[unused_name(titles[name], retitled)] = column
        else:
            retitled[unused_name(name, claimed | retitled.keys())] = column
    return retitled


def _retyped(columns: ValueLists, types: Mapping[str, str], rows: int) -> ValueLists:
    """Give back the booleans, long integers and empty columns that a format could not hold."""
    retyped = dict(columns)
    for name, type_name in islice(types.items(), MOST_COLUMNS):
        if type_name == "empty":
            retyped.setdefault(name, [None] * rows)
            continue
        kind = bool if type_name == "bool" else int
        with suppress(LookupError, TypeError, ValueError, OverflowError):  # it may be edited
            retyped[name] = [None if value is None else kind(value) for value in columns[name]]
    return retyped


def _in_order(columns: ValueLists, order: Sequence[str]) -> ValueLists:
    return {name: columns[name] for name in order if name in columns} | columns
