"""Weight matrices."""

from typing import Any

import numpy as np

from edgebias._errors import InputError
from edgebias._formats.edge_list import EdgeList
from edgebias._formats.options import is_instance
from edgebias._graph import as_numbers


def from_matrices(matrices: Any) -> EdgeList:
    stack = as_numbers("Weight matrices", matrices)
    stack = stack[None] if stack.ndim == 2 else stack
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or not stack.size:
        raise InputError(
            f"Weight matrices must be square and of one size, not of shape {stack.shape}."
        )
    labels = range(stack.shape[1])
    if is_instance(matrices[0], "pandas", "DataFrame"):
        labels = matrices[0].index.tolist()
        same = all(list(m.index) == labels == list(m.columns) for m in matrices)
        if not same or len(set(labels)) < len(labels):
            raise InputError("The matrices must have the same distinct labels on all their axes.")
    present = (~np.isnan(stack) & (stack != np.inf)).any(axis=0)
    np.fill_diagonal(present, False)
    ends = np.argwhere(present)
    weights = stack[:, ends[:, 0], ends[:, 1]].T
    return EdgeList("The matrices", labels, ends, weights, lambda row: f"cell {ends[row].tolist()}")
