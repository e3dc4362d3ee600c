"""Which edges `--require` or `--forbid` means.

A rule is a yes/no column, a comparison such as "capacity<10", a list of those, a yes or no for
each edge, or pairs of nodes.
"""

import hashlib
import math
import operator
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from edgebias._columns import position_of
from edgebias._errors import InputError, counted, excerpt, warn
from edgebias._graph import Graph, changed, pair_keys
from edgebias.fronts.problem.obstacles import edge_name

_YES = {"1", "1.0", "1,0", "yes", "y", "true", "t", "x", "ja", "oui", "wahr", "vrai", "✓", "✔"}
_NO = {"0", "0.0", "0,0", "no", "n", "false", "f", "", "nein", "non", "falsch", "faux", "-"}
_MISSING = {"none", "nan", "<na>"}  # an empty cell, as Python, NumPy and pandas print it
_SIGNS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_COMPARISON = re.compile(r"(?P<column>.*[^<>])(?P<sign>[<>]=?)(?P<value>[^<>=]*)", re.DOTALL)


class MarkedEdges(NamedTuple):
    """The edges that one flag means."""

    listed: np.ndarray  # a flag for each edge that the user has marked
    compared: np.ndarray  # and for each that a comparison has caught
    record: str | None  # how run.json tells this rule from any other

    @property
    def marked(self) -> np.ndarray:
        return np.asarray(self.listed | self.compared)


def rule_columns(*rules: Any) -> tuple[str, ...]:
    """Return the yes/no columns that these rules may name, which are kept out of the weights."""
    return tuple(text for rule in rules for text in _texts(rule))


def compared_columns(*rules: Any) -> tuple[str, ...]:
    """Return the columns that these rules compare with a number. They may be weights too."""
    matches = map(_COMPARISON.fullmatch, rule_columns(*rules))
    return tuple(match["column"].strip() for match in matches if match)


def _texts(rule: Any) -> list[str]:
    """Return the columns and comparisons of a rule, or nothing if it lists the edges themselves."""
    if isinstance(rule, str):
        return [rule]
    if not isinstance(rule, list | tuple) or not all(isinstance(item, str) for item in rule):
        return []
    has_answers = any(item.strip().casefold() in _YES | _NO for item in rule)
    return [] if has_answers and len(rule) > 2 else list(rule)


def without_weights(graph: Graph, columns: Iterable[str]) -> Graph:
    """Turn these yes/no columns into attributes, if the graph was read with them as weights."""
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


def marked_edges(graph: Graph, flag: str, rule: Any) -> MarkedEdges:
    """Find the edges that the value of `flag` means."""
    listed, compared = np.zeros((2, graph.edges), bool)
    if rule is None:
        return MarkedEdges(listed, compared, None)
    names = []
    for text in _texts(rule):
        column, comparison = _spelling(graph, text), _COMPARISON.fullmatch(text)
        if column is None and comparison:
            name, marked = _compared(graph, flag, comparison)
            compared |= marked
            if not marked.any():
                warn(f"{flag} {excerpt(text)} has no effect: it holds for no edge.")
        else:
            name = _column_name(graph, flag, text)
            marked = _yes_or_no(graph, f"{flag}: column {excerpt(name)}", graph.attributes[name])
            listed |= marked
            if not marked.any():
                warn(f"{flag} has no effect: column {excerpt(name)} says yes for no edge.")
        names.append(name)
    if not names:
        names, listed = ["given"], _given_edges(graph, flag, rule)
    return MarkedEdges(listed, compared, edges_record(", ".join(names), listed | compared))


def edges_record(name: str, marked: np.ndarray) -> str:
    """Describe some edges so that run.json tells them from any others."""
    digest = hashlib.sha256(np.packbits(marked).tobytes()).hexdigest()[:12]
    return f"{name} ({counted(int(marked.sum()), 'edge')}, {digest})"


def _column_name(graph: Graph, flag: str, wanted: str) -> str:
    if (name := _spelling(graph, wanted)) is None:
        others = ", ".join(map(excerpt, graph.attributes)) or "none"
        raise InputError(
            f"{flag}: the graph has no column {excerpt(wanted)}. Its columns besides the ends "
            f"and the weights: {others}. A comparison is written with <, >, <= or >=."
        )
    return name


def _compared(graph: Graph, flag: str, comparison: re.Match[str]) -> tuple[str, np.ndarray]:
    """Return a comparison in the graph's own spelling, and the edges for which it holds."""
    name = _column_name(graph, flag, comparison["column"].strip())
    threshold = as_number(comparison["value"])
    if not math.isfinite(threshold):
        raise InputError(
            f"{flag} {excerpt(comparison[0])}: {excerpt(comparison['value'].strip())} is not a "
            "number. Write it with a decimal point, and without a unit."
        )
    cells = {**graph.attributes, **dict(zip(graph.weight_names, graph.weights.T))}[name]
    values = cells if cells.dtype.kind in "biuf" else np.array(list(map(as_number, cells)))
    if (unclear := np.flatnonzero(np.isnan(values))).size:
        cell = cells[unclear[0]]
        content = "no value" if is_blank(cell) else f"{excerpt(cell)}, which is not a number,"
        raise InputError(
            f"{flag}: column {excerpt(name)} has {content} for the edge "
            f"{edge_name(graph, unclear[0])}. Give every edge a number there."
        )
    sign = comparison["sign"]
    return f"{name}{sign}{threshold!r}", _SIGNS[sign](values, threshold)


def as_number(cell: Any) -> float:
    """Return a cell's number, or NaN if it holds none."""
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def is_blank(cell: Any) -> bool:
    return str(cell).strip().casefold() in {"", *_MISSING}


def _spelling(graph: Graph, column: str) -> str | None:
    names = [*graph.attributes, *graph.weight_names]
    position = position_of(column, names)
    return None if position is None else names[position]


def _yes_or_no(graph: Graph, subject: str, values: np.ndarray) -> np.ndarray:
    if values.dtype.kind in "biuf":
        yes, no = values == 1, (values == 0) | np.isnan(values)
    else:
        words = [str(value).strip().casefold() for value in values]
        yes = np.array([word in _YES for word in words])
        no = np.array([word in _NO or word in _MISSING for word in words])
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
    wanted = pair_keys(graph.nodes, ends.reshape(-1, 2))
    keys = pair_keys(graph.nodes, graph.ends)
    if (absent := np.flatnonzero(~np.isin(wanted, keys))).size:
        u, v = map(excerpt, pairs[absent[0]])
        raise InputError(f"{flag}: the graph has no edge between {u} and {v}.")
    return np.isin(keys, wanted)
