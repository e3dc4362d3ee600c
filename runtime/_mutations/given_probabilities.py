"""Selection probabilities that the user gives, in place of a model."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from edgebias._checks import as_numbers
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats import read_numbers
from edgebias._graph import Graph, fingerprint
from edgebias.estimation._models import own_identity

_ADVICE = "Give Mutation(probabilities=f), where f(graph) returns them for each graph."


def as_given(probabilities: Any) -> Any:
    """Return an array in the order of the edges, a dict by pair of labels, or a function."""
    if callable(probabilities):
        return probabilities
    if isinstance(probabilities, str | os.PathLike):
        probabilities = read_numbers(probabilities, ["probability"])[:, 0]
    return _checked(probabilities)


def _checked(probabilities: Any) -> Any:
    """Return the numbers as an array or a dict, if they can be selection probabilities."""
    by_pair = isinstance(probabilities, Mapping)
    values = as_numbers("probabilities", list(probabilities.values()) if by_pair else probabilities)
    if values.ndim != 1:
        raise InputError("probabilities must be a flat list, with one number for each edge.")
    bad = np.flatnonzero(~np.isfinite(values) | (values < 0))
    if len(bad):
        raise InputError(
            f"Probability number {bad[0] + 1} is {values[bad[0]]}. Each must be finite, from 0."
        )
    if not values.any():
        raise InputError("The probabilities are all zero, so no edge could be selected.")
    return dict(zip(probabilities, values.tolist())) if by_pair else values


def for_edges(given: Any, graph: Graph) -> np.ndarray:
    """Return the given number of each of a graph's edges."""
    if callable(given):
        given = _checked(given(graph))
    if len(given) != graph.edges:
        raise InputError(
            f"There are {len(given):,} probabilities for {graph.edges:,} edges. Give one for each."
        )
    if not isinstance(given, dict):
        return np.asarray(given)
    values = []
    for pair in graph.ends.tolist():
        u, v = (graph.labels[node] for node in pair)
        value = given.get((u, v), given.get((v, u)))
        if value is None:
            raise InputError(f"The probabilities lack the edge {excerpt(u)}-{excerpt(v)}.")
        values.append(value)
    return np.array(values)


def check_for_all(given: Any, graphs: Iterable[Graph]) -> None:
    """Refuse numbers that do not fit every graph, and warn if they serve different graphs.

    Numbers that were worked out for one graph rarely mean anything on another.
    """
    if callable(given):
        return
    rest = iter(graphs)
    first = next(rest)
    for_edges(given, first)
    others, own = 0, fingerprint(first)
    for graph in rest:
        if isinstance(given, dict):
            for_edges(given, graph)
        elif not np.array_equal(graph.ends, first.ends):
            raise InputError(
                f"One list of probabilities cannot serve graphs with different edges. {_ADVICE}"
            )
        if fingerprint(graph) != own:
            others += 1
    if others:
        warn(f"The same probabilities are applied to {others + 1:,} different graphs. {_ADVICE}")


def identity_of(given: Any) -> str:
    """Return what tells these probabilities from any others, for run.json."""
    if callable(given):
        return own_identity(given)
    listing = list(given.items()) if isinstance(given, dict) else given.tolist()
    return hashlib.sha256(ascii(listing).encode()).hexdigest()[:32]
