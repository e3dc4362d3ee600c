"""The rules for a graph's trees, read from the arguments of `front` and `solve`."""

import hashlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from edgebias._checks import listed, whole_number
from edgebias._columns import find_weights, position_of
from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._graph import Graph, changed
from edgebias.fronts.problem.edge_rules import (
    as_number,
    edges_record,
    is_blank,
    marked_edges,
)
from edgebias.fronts.problem.obstacles import edge_names, node_names

# A column or comparison, several of them, a boolean for each edge, or pairs of nodes.
EdgeRule: TypeAlias = str | Iterable[str] | Iterable[bool] | Iterable[Sequence[Hashable]]
# One limit, a column of the nodes, or a limit for each node: in order or by label.
MaxDegree: TypeAlias = int | str | Iterable[float | None] | Mapping[Any, float | None]


class Rules(NamedTuple):
    """What a tree must keep to, and how its totals are formed."""

    required: np.ndarray  # a flag for each edge
    forbidden: np.ndarray
    degrees: np.ndarray | None = None  # the most edges at each node
    products: tuple[str, ...] = ()  # the weights that are chances, whose totals are products

    @classmethod
    def none(cls, graph: Graph) -> "Rules":
        return cls(np.zeros(graph.edges, bool), np.zeros(graph.edges, bool))


def read_rules(
    graph: Graph, require: Any, forbid: Any, max_degree: Any, product: Any
) -> tuple[Graph, Rules, dict[str, Any]]:
    """Return the graph with its products maximised, the rules, and their record for run.json."""
    degrees, degree_record = _node_limits(graph, max_degree)
    products = _product_weights(graph, product)
    if products:
        graph = changed(graph, maximized=[*graph.maximized, *products])
    required = marked_edges(graph, "--require", require)
    forbidden = marked_edges(graph, "--forbid", forbid)
    # A comparison is a standard for new edges. It does not tear down what exists.
    exempt = required.marked & forbidden.compared & ~forbidden.listed
    if exempt.any():
        warn(
            f"The comparison of --forbid also holds for {counted(int(exempt.sum()), 'edge')} of "
            f"--require: {edge_names(graph, np.flatnonzero(exempt))}. Required edges stay in "
            "every tree all the same."
        )
    rules = Rules(required.marked, forbidden.marked & ~exempt, degrees, products)
    named = {"require": required.record, "forbid": forbidden.record, "max_degree": degree_record}
    return graph, rules, rules_record(graph, rules) | named


def rules_record(graph: Graph, rules: Rules) -> dict[str, Any]:
    """Describe rules for run.json, without the names of the columns that they came from."""
    record: dict[str, Any] = {}
    for key, marked in (("require", rules.required), ("forbid", rules.forbidden)):
        record[key] = edges_record("given", marked) if marked.any() else None
    if rules.degrees is None:
        record["max_degree"] = None
    elif (rules.degrees == rules.degrees[0]).all():
        record["max_degree"] = int(rules.degrees[0])
    else:
        record["max_degree"] = _limits_record("given", rules.degrees)
    record["maximize"] = list(graph.maximized) or None
    if rules.products:
        record["product"] = list(rules.products)
    return record


def _limits_record(name: str, limits: np.ndarray) -> str:
    return f"{name} ({hashlib.sha256(limits.astype(np.int32).tobytes()).hexdigest()[:12]})"


def checked_max_degree(max_degree: Any) -> int | str | None:
    """Return one limit for all nodes as a number, and a column of the nodes by its name."""
    if max_degree is None:
        return None
    if isinstance(max_degree, str) and np.isnan(as_number(max_degree)):
        return max_degree
    return whole_number("--max-degree", max_degree, 1)


def _node_limits(graph: Graph, max_degree: Any) -> tuple[np.ndarray | None, int | str | None]:
    """Return a limit for each node, and how run.json tells these limits from any others."""
    if isinstance(max_degree, str) or not isinstance(max_degree, Iterable):
        wanted = checked_max_degree(max_degree)
        if wanted is None:
            return None, None
        if isinstance(wanted, int):
            return np.full(graph.nodes, min(wanted, graph.edges + graph.nodes), np.int32), wanted
        name = _node_column(graph, wanted)
        cells = list(graph.node_attributes[name])
    else:
        name, cells = "given", _cell_for_each_node(graph, max_degree)
    limits = _checked_limits(graph, name, cells)
    return limits, _limits_record(name, limits)


def _node_column(graph: Graph, wanted: str) -> str:
    names = list(graph.node_attributes)
    if (position := position_of(wanted, names)) is not None:
        return names[position]
    if graph.node_attributes:
        advice = f"The nodes' columns: {', '.join(map(excerpt, graph.node_attributes))}."
    else:
        advice = "The nodes have no columns. Give a table of them with --node-table."
    raise InputError(
        f"--max-degree takes a whole number or a column of the nodes, and {excerpt(wanted)} is "
        f"neither. {advice}"
    )


def _cell_for_each_node(graph: Graph, limits: Any) -> list[Any]:
    """Read limits from a sequence in the nodes' order, or from a mapping or Series by label."""
    if hasattr(limits, "items"):
        by_label: Mapping[Any, Any] = dict(limits.items())
        if unknown := by_label.keys() - set(graph.labels):
            label = min(map(excerpt, unknown))
            raise InputError(f"--max-degree names the node {label}, which the graph lacks.")
        return [by_label.get(label) for label in graph.labels]
    cells = list(limits)
    if len(cells) != graph.nodes:
        raise InputError(
            f"--max-degree lists {counted(len(cells), 'limit')}, and the graph has "
            f"{graph.nodes:,} nodes. Give one for each node."
        )
    return cells


def _checked_limits(graph: Graph, name: str, cells: list[Any]) -> np.ndarray:
    blank = np.array(list(map(is_blank, cells)))
    limits = np.where(blank, np.inf, list(map(as_number, cells)))
    if (wrong := np.flatnonzero(~((limits >= 1) & (limits == np.rint(limits))))).size:
        raise InputError(
            f"--max-degree: the node {node_names(graph, wrong[:1])} has the limit "
            f"{excerpt(cells[wrong[0]])}. Write a whole number of at least 1, or nothing for a "
            "node without a limit."
        )
    if blank.any() and name != "given":
        warn(
            f"--max-degree: column {excerpt(name)} is empty for "
            f"{node_names(graph, np.flatnonzero(blank))}, so there is no limit there."
        )
    return limits.clip(max=graph.edges + graph.nodes).astype(np.int32)


def _product_weights(graph: Graph, product: Any) -> tuple[str, ...]:
    if product is None:
        return ()
    for wanted in listed("--product", product):
        if position_of(str(wanted), list(graph.attributes)) is not None:
            raise InputError(
                f"--product names {excerpt(wanted)}, which is not among the weights. Name it in "
                "--weights too."
            )
    chosen = find_weights("--product", product, graph.weight_names)
    return tuple(graph.weight_names[i] for i in sorted(chosen))
