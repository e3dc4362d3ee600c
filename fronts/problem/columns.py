"""Which edges a rule means: a yes/no column, a yes or no for each edge, or pairs of nodes."""

import hashlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._graph import Graph, changed, pair_keys
from edgebias.fronts.problem.obstacles import edge_name

_YES = {"1", "1.0", "1,0", "yes", "y", "true", "t", "x", "ja", "oui", "wahr", "vrai", "✓", "✔"}
_NO = {"0", "0.0", "0,0", "no", "n", "false", "f", "", "nein", "non", "falsch", "faux", "-"}
_MISSING = {"none", "nan", "<na>"}  # an empty cell, as Python, NumPy and pandas print it


class Rule(NamedTuple):
    """A flag for each edge, and how run.json tells this rule from any other."""

    marked: np.ndarray
    record: str | None


def rule_columns(*rules: Any) -> tuple[str, ...]:
    """The columns that these rules name, which a reader must keep out of the weights."""
    return tuple(rule for rule in rules if isinstance(rule, str))


def without_weights(graph: Graph, columns: Iterable[str]) -> Graph:
    """A rule's column is never an objective, even if the graph was read without the rule."""
    names = {_spelling(graph, column) for column in columns}
    kept = np.array([name not in names for name in graph.weight_names])
    if kept.all():
        return graph
    if not kept.any():
        raise InputError("The yes/no columns are the graph's only weights. Add a weight column.")
    moved = {name: part for name, part in zip(graph.weight_names, graph.weights.T) if name in names}
    return changed(
        graph,
        weights=graph.weights[:, kept],
        weight_names=[name for name in graph.weight_names if name not in names],
        maximized=[name for name in graph.maximized if name not in names],
        attributes={**graph.attributes, **moved},
    )


def read_rule(graph: Graph, flag: str, rule: Any) -> Rule:
    if rule is None:
        return Rule(np.zeros(graph.edges, bool), None)
    if isinstance(rule, str):
        if (name := _spelling(graph, rule)) is None:
            others = ", ".join(map(excerpt, graph.attributes)) or "none"
            raise InputError(
                f"{flag}: the graph has no column {excerpt(rule)}. Its columns besides the ends "
                f"and the weights: {others}."
            )
        marked = _yes_or_no(graph, f"{flag}: column {excerpt(name)}", graph.attributes[name])
        if not marked.any():
            warn(f"{flag} has no effect: column {excerpt(name)} says yes for no edge.")
    else:
        name, marked = "given", _given_edges(graph, flag, rule)
    digest = hashlib.sha256(np.packbits(marked).tobytes()).hexdigest()[:12]
    return Rule(marked, f"{name} ({counted(int(marked.sum()), 'edge')}, {digest})")


def _spelling(graph: Graph, column: str) -> str | None:
    names = [*graph.attributes, *graph.weight_names]
    alike = [name for name in names if name.strip().casefold() == column.strip().casefold()]
    return column if column in names else alike[0] if len(alike) == 1 else None


def _yes_or_no(graph: Graph, subject: str, values: np.ndarray) -> np.ndarray:
    if values.dtype.kind in "biuf":
        yes, no = values == 1, (values == 0) | np.isnan(values)
    else:
        words, blank = [str(value).strip().casefold() for value in values], _NO | _MISSING
        yes, no = (np.array([word in known for word in words]) for known in (_YES, blank))
    if (unclear := np.flatnonzero(~(yes | no))).size:
        raise InputError(
            f"{subject} has {excerpt(values[unclear[0]])} for the edge "
            f"{edge_name(graph, unclear[0])}, which is neither yes nor no. "
            "Write 1 or 0, yes or no, true or false, or x or nothing."
        )
    return np.asarray(yes)


def _given_edges(graph: Graph, flag: str, rule: Any) -> np.ndarray:
    items = list(rule) if isinstance(rule, Iterable) else [rule]
    if all(isinstance(item, tuple | list | np.ndarray) and len(item) == 2 for item in items):
        return _between(graph, flag, items)
    if len(items) != graph.edges:
        raise InputError(
            f"{flag} takes the name of a column, pairs of node labels, or a yes or no for each "
            f"of the {graph.edges:,} edges."
        )
    return _yes_or_no(graph, flag, np.fromiter(items, object, len(items)))


def _between(graph: Graph, flag: str, pairs: list[Any]) -> np.ndarray:
    number = {label: node for node, label in enumerate(graph.labels)}
    ends = np.array([[number.get(label, -1) for label in pair] for pair in pairs], int)
    wanted, keys = pair_keys(graph.nodes, ends.reshape(-1, 2)), pair_keys(graph.nodes, graph.ends)
    if (absent := np.flatnonzero(~np.isin(wanted, keys))).size:
        u, v = map(excerpt, pairs[absent[0]])
        raise InputError(f"{flag}: the graph has no edge between {u} and {v}.")
    return np.isin(keys, wanted)
