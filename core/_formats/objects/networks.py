"""NetworkX graphs: in memory, as NetworkX reads them from a file, or as igraph converts them."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from itertools import islice
from typing import Any

import numpy as np

from edgebias._checks import check_size
from edgebias._columns import as_column
from edgebias._errors import InputError, announce
from edgebias._formats.columns.names import is_id_name
from edgebias._formats.columns.values import is_real
from edgebias._formats.edge_list import EdgeList, unused_name
from edgebias._formats.objects.records import MOST_COLUMNS, ValueLists, columns_of, weighted_edges
from edgebias._formats.options import ReadOptions
from edgebias._formats.places.names import all_axes, given_axes, named_geographic
from edgebias._formats.places.points import Points, fit_the_globe, read_points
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


@dataclass(frozen=True)
class Roles:
    """What edgebias noted in a graph that it made; see `roles_of` and `plain_network`.

    Older files have only `attributes` and `maximized`.
    """

    weights: list[str] = field(default_factory=list)
    attributes: list[str] = field(default_factory=list)
    maximized: list[str] = field(default_factory=list)
    node_attributes: list[str] = field(default_factory=list)
    place: list[str] = field(default_factory=list)  # the coordinates, and then copies of them
    geographic: bool | None = None
    # By the name in the file: the true name, and the type, where the format cannot hold them.
    edge_names: dict[str, str] = field(default_factory=dict)
    node_names: dict[str, str] = field(default_factory=dict)
    edge_types: dict[str, str] = field(default_factory=dict)
    node_types: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, network: Any) -> "Roles | None":
        """Read a graph's note. Anything else under that key, such as a GEXF title, is none."""
        try:
            noted = json.loads(network.graph[ROLES])
        except (LookupError, TypeError, ValueError, RecursionError):
            return None
        if not isinstance(noted, dict) or "attributes" not in noted:
            return None
        empty, parts = cls(), {}
        for name in (part.name for part in fields(cls) if part.name != "geographic"):
            part = parts[name] = noted.get(name, getattr(empty, name))
            if type(part) is not type(getattr(empty, name)):
                return None
            texts = part.values() if isinstance(part, dict) else part
            if not all(isinstance(text, str) for text in texts):
                return None
        geographic = noted.get("geographic")
        return cls(**parts, geographic=geographic if isinstance(geographic, bool) else None)


def from_networkx(
    network: Any,
    options: ReadOptions,
    source: str = "The NetworkX graph",
    conventions: Conventions | None = None,
) -> EdgeList:
    """List a graph's edges, with the nodes' labels, places and other attributes."""
    check_size(len(network), 0, source)
    conventions, roles = conventions or Conventions(), Roles.of(network)
    if options.nodes_only:
        listing = EdgeList(source, list(network), np.empty((0, 2), np.int32), np.empty((0, 0)))
    else:
        listing = _edges(network, options, source, conventions.edges, roles)
    return _with_nodes(listing, network, options, conventions, roles or Roles())


def from_igraph(graph: Any, options: ReadOptions) -> EdgeList:
    """Read a graph of igraph through its own converter. Its vertices are labelled by `name`."""
    network = graph.to_networkx()
    for *_, data in (*network.nodes(data=True), *network.edges(data=True)):
        data.pop("_igraph_index", None)
    return from_networkx(network, options, "The igraph graph", Conventions(label_by=["name"]))


def _edges(
    network: Any, options: ReadOptions, source: str, declared: Declared, roles: Roles | None
) -> EdgeList:
    edges = list(network.edges(data=True))
    if not edges:
        raise InputError(
            f"{source} has no edges. If its nodes have places, convert --connect links them."
        )
    number = {label: i for i, label in enumerate(network)}
    ends = np.array([(number[u], number[v]) for u, v, _ in edges])
    columns = columns_of(source, [data for *_, data in edges], declared.order, declared.defaults)
    columns = _retitled(columns, declared.titles)
    if roles is not None:
        columns = _retitled(_retyped(columns, roles.edge_types, len(ends)), roles.edge_names)
        columns = _in_order(columns, [*roles.weights, *roles.attributes])
        if options.weights is None:
            options = replace(options, weights=_noted_weights(columns, roles, options) or None)
    listing = weighted_edges(source, list(number), ends, columns, options, roles is not None)
    maximized = roles.maximized if roles is not None else []
    return replace(
        listing,
        maximized=[name for name in listing.weight_names or () if name in maximized],
        parallel=network.is_multigraph() and not network.is_directed(),
    )


def _noted_weights(columns: ValueLists, roles: Roles, options: ReadOptions) -> list[str]:
    """List the weights that the graph had, and the measurements that were added to it since."""

    def is_added(name: str) -> bool:
        is_id = bool(roles.weights) and is_id_name(name)
        return name not in roles.attributes and not is_id and any(map(is_real, columns[name]))

    weights = [name for name in columns if name in roles.weights or is_added(name)]
    return [name for name in weights if not options.is_reserved(name)]


def _with_nodes(
    listing: EdgeList, network: Any, options: ReadOptions, conventions: Conventions, roles: Roles
) -> EdgeList:
    declared, source = conventions.nodes, listing.source
    records = [data for _, data in network.nodes(data=True)]
    columns = columns_of(source, records, declared.order, declared.defaults)
    labels, former = listing.labels, {}
    for name in conventions.label_by:
        named = listing.labelled(columns.get(name, []), conventions.old_labels)
        if named is not None:
            labels, former = named.labels, dict(named.node_attributes)
            del columns[name]
            break
    columns = _retyped(_retitled(columns, declared.titles), roles.node_types, len(labels))
    points, used = _places(source, labels, columns, options, roles, conventions.layout)
    if points is not None and points.geographic is None and _states_degrees(network, points):
        points = Points(points.coordinates, True)
    columns = {name: column for name, column in columns.items() if name not in used}
    columns = _in_order(_retitled(columns, roles.node_names), roles.node_attributes)
    attributes = {unused_name(name, columns): column for name, column in former.items()}
    attributes |= {name: as_column(column) for name, column in columns.items()}
    coordinates, geographic = points or (None, None)
    return replace(
        listing,
        labels=labels,
        coordinates=coordinates,
        geographic=geographic,
        node_attributes=attributes,
    )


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


def _places(
    source: str,
    labels: Sequence[Any],
    columns: ValueLists,
    options: ReadOptions,
    roles: Roles,
    layout: Sequence[Any],
) -> tuple[Points | None, Sequence[str]]:
    """Find the nodes' coordinates, and name the attributes that held them.

    What is named like a place on the earth comes before `pos`, x and y, which may be a layout.
    """

    def read(names: Sequence[str]) -> Points:
        if len(names) < 2:
            return _positions(columns[names[0]] if names else layout)
        values = [as_column(columns[name]) for name in names]
        return read_points(source, names, values, lambda i: f"node {str(labels[i])!r}", options)

    if options.coordinates is not None and options.node_table is None:
        given = [list(columns)[i] for i in given_axes(source, options.coordinates, list(columns))]
        return read(given), given
    if roles.place and set(roles.place) <= columns.keys():
        with suppress(InputError):
            points = read(roles.place[:2]).coordinates
            geographic = roles.geographic and fit_the_globe(points)
            return Points(points, geographic), roles.place
    names = [
        name for name in columns if roles.node_names.get(name, name) not in roles.node_attributes
    ]
    pairs = [[names[x], names[y]] for x, y in all_axes(names)]
    on_earth = [pair for pair in pairs if named_geographic(*pair) is not None]
    for pair in on_earth:
        try:
            return read(pair), pair
        except InputError as error:
            announce(f"{error} Until then, these two attributes are not used as places.")
    others = [pair for pair in pairs if pair not in on_earth]
    drawn: list[list[str]] = [["pos"], []] if "pos" in names else [[]]  # [] is the layout
    for attributes in drawn + others:
        with suppress(InputError):
            points, geographic = read(attributes)
            return Points(points, False if on_earth else geographic), attributes
    return None, []


def _positions(column: Sequence[Any]) -> Points:
    """Read a column with both coordinates of each node, as `pos` is."""
    with suppress(TypeError, ValueError, OverflowError):
        points = np.array(column, float)
        if points.shape == (len(column), 2) and np.isfinite(points).all():
            return Points(points, None)
    raise InputError("Not every node has two finite coordinates.")


def _states_degrees(network: Any, points: Points) -> bool:
    """Tell whether a graph says that its x and y are degrees, as those of OSMnx do."""
    is_wgs84 = str(network.graph.get("crs")).lower().endswith("epsg:4326")
    return is_wgs84 and fit_the_globe(points.coordinates)
