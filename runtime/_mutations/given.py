"""Selection probabilities that the user gives, in place of a model."""

import hashlib
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from edgebias._checks import as_numbers
from edgebias._errors import InputError, excerpt
from edgebias._formats import read_numbers
from edgebias._graph import Graph


def as_given(probabilities: Any) -> Any:
    if isinstance(probabilities, str | os.PathLike):
        probabilities = read_numbers(probabilities, ["probability"])[:, 0]
    by_pair = isinstance(probabilities, Mapping)
    values = as_numbers("probabilities", list(probabilities.values()) if by_pair else probabilities)
    if values.ndim != 1:
        raise InputError("probabilities must be a flat list, with one number for each edge.")
    if (bad := np.flatnonzero(~((values >= 0) & (values < np.inf)))).size:
        raise InputError(
            f"Probability number {bad[0] + 1} is {values[bad[0]]}. Each must be finite, from 0."
        )
    if not values.any():
        raise InputError("The probabilities are all zero, so no edge could be selected.")
    return dict(zip(probabilities, values.tolist())) if by_pair else values


def for_edges(given: Any, graph: Graph) -> np.ndarray:
    if len(given) != graph.edges:
        raise InputError(
            f"There are {len(given):,} probabilities for {graph.edges:,} edges. Give one for each."
        )
    if not isinstance(given, dict):
        return np.asarray(given)
    values = []
    for pair in graph.ends.tolist():
        u, v = (graph.labels[node] for node in pair)
        if (value := given.get((u, v), given.get((v, u)))) is None:
            raise InputError(f"The probabilities lack the edge {excerpt(u)}-{excerpt(v)}.")
        values.append(value)
    return np.array(values)


def digest_of(given: Any) -> str:
    listing = list(given.items()) if isinstance(given, dict) else given.tolist()
    return hashlib.sha256(ascii(listing).encode()).hexdigest()[:32]
