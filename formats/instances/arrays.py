"""Weight matrices: dense, masked, triangular or sparse."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from edgebias._checks import check_size, exact_numbers
from edgebias._errors import InputError, excerpt, warn
from edgebias._formats.building.edge_list import EdgeList
from edgebias._formats.building.joining import rows_with
from edgebias._formats.sources.kinds import is_frame, is_sparse
from edgebias._formats.spelling.cells import says_total
from edgebias._graph import pair_keys

_SOURCE = "The matrices"
_IF_ZEROS = "put NaN or infinity there, or pass masked or sparse matrices"
_FLOAT_NOISE = 1e-6  # relative; a few roundings of a 32-bit float
_COARSEST_DIGIT = 1e-3  # relative to the largest weight; a coarser last digit is meant


def from_matrices(matrices: Any, parallel_edges: bool = False) -> EdgeList:
    """Read one matrix, or a sequence with one for each weight."""
    if is_sparse(matrices):
        listing = _from_sparse([matrices])
    elif isinstance(matrices, list | tuple) and any(map(is_sparse, matrices)):
        listing = _from_sparse(matrices)
    else:
        listing = _from_dense(matrices)
    return listing if parallel_edges else without_rounding(listing)


def _from_dense(matrices: Any) -> EdgeList:
    stack = exact_numbers("Weight matrices", _unmasked(matrices))
    stack = stack[None] if stack.ndim == 2 else stack
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or not stack.size:
        raise InputError(
            f"Weight matrices must be square and of one size, not of shape {stack.shape}. "
            "Give edges as a list of tuples (u, v, weights...), or as a DataFrame."
        )
    labels: Sequence[Hashable] = range(stack.shape[1])
    if is_frame(matrices[0]):
        labels = matrices[0].index.tolist()
        same = all(is_frame(m) and list(m.index) == labels == list(m.columns) for m in matrices)
        if not same or len(set(labels)) < len(labels):
            raise InputError("The matrices must have the same distinct labels on all their axes.")
        if says_total(labels[-1:]):
            warn(f"{_SOURCE}: took {excerpt(labels[-1])} for a node. If it holds totals, drop it.")
    return from_stack(_SOURCE, stack, labels, lambda i, j: f"cell [{i}, {j}]", _IF_ZEROS)


def from_stack(
    source: str,
    stack: np.ndarray,
    labels: Sequence[Hashable],
    locate: Callable[[int, int], str],
    if_zeros: str,
) -> EdgeList:
    """Take the edges from an array of shape (weights, n, n), which is overwritten."""
    size = len(labels)
    upper = np.triu(np.ones((size, size), bool), 1)
    present = np.zeros((size, size), bool)
    for matrix in stack:
        filled = np.isfinite(matrix) & (matrix != 0)
        for empty, other in ((upper, upper.T), (upper.T, upper)):
            if not (filled & empty).any() and (filled & other).any():
                matrix[empty] = np.nan  # a triangular matrix's zeros are no weights
        present |= ~np.isnan(matrix) & (matrix != np.inf)
    np.fill_diagonal(present, False)
    pairs = int((present | present.T).sum()) // 2
    check_size(size, pairs, source)
    # One row is enough for a pair whose two cells agree.
    present &= upper | ~present.T | (stack != stack.transpose(0, 2, 1)).any(axis=0)
    ends = np.argwhere(present)
    weights, mirrored = stack[:, ends[:, 0], ends[:, 1]].T, stack[:, ends[:, 1], ends[:, 0]].T
    weights = np.where(np.isnan(weights), mirrored, weights)
    if pairs < size * (size - 1) // 2:
        if_zeros = ""  # other cells say that there is no edge, so a zero is meant
    return EdgeList(
        source, labels, ends, weights, lambda row: locate(*ends[row].tolist()), if_zeros=if_zeros
    )


def without_rounding(listing: EdgeList) -> EdgeList:
    """Keep the cells above the diagonal, if those below differ from them only by rounding."""
    u, v = listing.ends.T
    if (u < v).all() or (u > v).all():
        return listing
    keys = pair_keys(len(listing.labels), listing.ends)
    order = np.lexsort((u, keys))
    twins = np.flatnonzero(np.diff(keys[order]) == 0)
    upper, lower = order[twins], order[twins + 1]
    gaps = np.abs(listing.weights[upper] - listing.weights[lower])
    allowed = np.column_stack([_rounding(column)[upper] for column in listing.weights.T])
    if not gaps.any() or not (gaps <= allowed).all():
        return listing
    worst, weight = np.unravel_index(gaps.argmax(), gaps.shape)
    above, below = listing.weights[[upper[worst], lower[worst]], weight].tolist()
    where = f"{listing.source}, {listing.locate(int(lower[worst]))}"
    warn(
        f"{where}: the two directions differ in their last digits, at most as {below!r} does from "
        f"{above!r}. Took the weights above the diagonal; --parallel-edges keeps both."
    )
    return listing.subset(np.delete(np.arange(len(keys)), lower))


def _rounding(weights: np.ndarray) -> np.ndarray:
    """Return how far rounding may have moved each weight. Whole numbers are taken as exact."""
    sizes = np.nan_to_num(np.abs(weights), posinf=0)
    decimals = next((d for d in range(13) if (np.round(sizes, d) == sizes).all()), None)
    if decimals == 0:
        return np.zeros(len(sizes))
    if decimals is None or 10.0**-decimals > _COARSEST_DIGIT * sizes.max():
        return _FLOAT_NOISE * sizes
    return np.full(len(sizes), 1.5 * 10.0**-decimals)


def _unmasked(matrices: Any) -> Any:
    """Put NaN where a mask hides a cell."""
    if np.ma.isMaskedArray(matrices):
        hidden = np.ma.getmaskarray(matrices)
        return np.where(hidden, np.nan, exact_numbers("Weight matrices", matrices.filled(0)))
    if isinstance(matrices, list | tuple) and any(
        np.ma.isMaskedArray(m) or is_frame(m) for m in matrices
    ):
        return [
            _unmasked(m) if np.ma.isMaskedArray(m) else exact_numbers("Weight matrices", m)
            for m in matrices
        ]
    return matrices


def _from_sparse(matrices: Sequence[Any]) -> EdgeList:
    """Make an edge of every stored cell, even of one that holds zero."""
    size = matrices[0].shape[0] if is_sparse(matrices[0]) else 0
    if not all(is_sparse(m) and m.shape == (size, size) for m in matrices):
        raise InputError("Sparse weight matrices must all be sparse, square and of one size.")
    check_size(size, 0, _SOURCE)
    stored = list(map(_stored_cells, matrices))
    cells = np.unique(np.concatenate([own[:, 0] * size + own[:, 1] for own, _ in stored]))
    ends = np.column_stack(np.divmod(cells, size))
    weights, known = np.zeros((len(cells), len(stored))), np.zeros((len(cells), len(stored)), bool)
    for column, (own, values) in enumerate(stored):
        if len(own):
            rows = rows_with(own, ends)
            known[:, column], weights[:, column] = rows >= 0, np.where(rows >= 0, values[rows], 0)
    if not known.all():
        row, column = np.argwhere(~known)[0]
        warn(
            f"{_SOURCE}: matrix {column + 1} does not store cell {ends[row].tolist()}, though "
            "another does. Such weights were taken as 0."
        )
    is_edge = (~np.isnan(weights) & (weights != np.inf)).any(axis=1)
    ends, weights = ends[is_edge], weights[is_edge]
    return EdgeList(_SOURCE, range(size), ends, weights, lambda row: f"cell {ends[row].tolist()}")


def _stored_cells(matrix: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the row and column of each cell off the diagonal, and its value."""
    cells = matrix.tocoo(copy=True)
    cells.sum_duplicates()
    is_off = cells.row != cells.col
    ends = np.column_stack([cells.row, cells.col])[is_off].astype(np.int64)
    return ends, exact_numbers("Weight matrices", cells.data[is_off])
