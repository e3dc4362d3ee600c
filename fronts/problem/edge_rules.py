"""Which edges `--require` or `--forbid` means.

A rule is a yes/no column, a value such as "status=existing", a comparison such as "capacity<10",
a list of those, a yes or no for each edge, or pairs of nodes.
"""

import hashlib
import math
import operator
import shlex
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from edgebias._columns import position_of
from edgebias._errors import InputError, counted, excerpt, first_few, warn
from edgebias._formats import Condition, as_number, as_word, is_blank, yes_or_no
from edgebias._graph import Graph, pair_keys
from edgebias.fronts.problem.obstacles import edge_name

_SIGNS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


class MarkedEdges(NamedTuple):
    """The edges that one flag means."""

    listed: np.ndarray  # a flag for each edge that the user has marked
    compared: np.ndarray  # and for each that a comparison has caught
    record: str | None  # how run.json tells this rule from any other

    @property
    def marked(self) -> np.ndarray:
        return np.asarray(self.listed | self.compared)


def rule_columns(*rules: Any) -> tuple[str, ...]:
    """Return the texts of these rules, for the reader."""
    return tuple(text for rule in rules for text in _texts(rule))


def _texts(rule: Any) -> list[str]:
    """Return the columns and conditions of a rule, or nothing if it lists the edges themselves."""
    if isinstance(rule, str):
        return [rule]
    if not isinstance(rule, list | tuple) or not all(isinstance(item, str) for item in rule):
        return []
    has_answers = any(yes_or_no(item) is not None for item in rule)
    return [] if has_answers and len(rule) > 2 else list(rule)


def marked_edges(graph: Graph, flag: str, rule: Any) -> MarkedEdges:
    """Find the edges that the value of `flag` means."""
    listed, compared = np.zeros((2, graph.edges), bool)
    if rule is None:
        return MarkedEdges(listed, compared, None)
    columns = {**graph.attributes, **dict(zip(graph.weight_names, graph.weights.T))}
    names = []
    for text in _texts(rule):
        condition = Condition.of(text, list(columns))
        name = _column_name(graph, flag, condition.column)
        if condition.sign in _SIGNS:
            threshold = _threshold(flag, text, condition.value)
            marked = _SIGNS[condition.sign](_numbers(graph, flag, name, columns[name]), threshold)
            compared |= marked
            names.append(f"{name}{condition.sign}{threshold!r}")
            why = f"no edge has {excerpt(name)} {condition.sign} {threshold:.15g}"
        elif condition.sign:
            marked = _matching(columns[name], condition.value)
            listed |= marked
            names.append(f"{name}={as_word(condition.value)}")
            found = first_few(list(dict.fromkeys(map(as_word, columns[name].tolist()))))
            why = f"no edge has {excerpt(condition.value)} in column {excerpt(name)}, only {found}"
        else:
            marked = _yes_or_no(graph, flag, columns[name], name)
            listed |= marked
            names.append(name)
            why = f"column {excerpt(name)} says yes for no edge"
        if not marked.any():
            warn(f"{flag} has no effect: {why}.")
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
            f"and the weights: {others}. A condition is written with =, <, >, <= or >=."
        )
    return name


def _threshold(flag: str, text: str, value: str) -> float:
    if not math.isfinite(threshold := as_number(value)):
        raise InputError(
            f"{flag} {excerpt(text)}: {excerpt(value)} is not a number. Write it with a decimal "
            "point, and without a unit."
        )
    return threshold


def _numbers(graph: Graph, flag: str, name: str, cells: np.ndarray) -> np.ndarray:
    """Check that every edge has a number. The reader has turned the cells into numbers."""
    values = cells if cells.dtype.kind in "biuf" else np.array(list(map(as_number, cells)))
    if (unclear := np.flatnonzero(np.isnan(values))).size:
        cell = cells[unclear[0]]
        content = "no value" if is_blank(cell) else f"{excerpt(cell)}, which is not a number,"
        raise InputError(
            f"{flag}: column {excerpt(name)} has {content} for the edge "
            f"{edge_name(graph, unclear[0])}. Give every edge a number there."
        )
    return values


def _matching(cells: np.ndarray, value: str) -> np.ndarray:
    """Mark the cells that say this value: in any letter case, or as the same number."""
    if cells.dtype.kind in "iuf" and value:
        return np.asarray(cells == as_number(value))
    return np.array([as_word(cell) == as_word(value) for cell in cells.tolist()])


def _yes_or_no(graph: Graph, flag: str, cells: np.ndarray, name: str | None = None) -> np.ndarray:
    if cells.dtype.kind in "biuf" and ((cells == 1) | (cells == 0) | np.isnan(cells)).all():
        return np.asarray(cells == 1)
    answers = list(map(yes_or_no, cells.tolist()))
    if None in answers:
        edge = answers.index(None)
        subject, otherwise = flag, ""
        if name is not None:
            subject = f"{flag}: column {excerpt(name)}"
            value = shlex.quote(f"{name}={as_word(cells[edge])[:40]}")
            otherwise = f" To mark the edges with one value, name it, as in {flag} {value}."
        raise InputError(
            f"{subject} has {excerpt(cells[edge])} for the edge {edge_name(graph, edge)}, which is "
            "neither yes nor no. Write 1 or 0, yes or no, true or false, or x or nothing."
            + otherwise
        )
    return np.array(answers)


def _spelling(graph: Graph, column: str) -> str | None:
    names = [*graph.attributes, *graph.weight_names]
    position = position_of(column, names)
    return None if position is None else names[position]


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
