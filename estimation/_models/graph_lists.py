"""Telling a list of graphs from one graph that is given as a list."""

import os
from typing import Any

import numpy as np


def is_several(graphs: Any) -> bool:
    """Whether this is a list of graphs. A list of weight matrices or of edges is one graph."""
    if not isinstance(graphs, list | tuple):
        return False
    matrices = len(graphs) > 1 and any(map(_is_matrix, graphs))
    return not matrices and not (graphs and all(map(_is_edge, graphs)))


def _is_matrix(item: Any) -> bool:
    return (isinstance(item, np.ndarray) or hasattr(item, "tocoo")) and item.ndim == 2


def _is_edge(item: Any) -> bool:
    """Whether this is two nodes and then weights, where a list of files would have a path."""
    if not isinstance(item, list | tuple) or len(item) < 3:
        return False
    is_graph = _is_matrix(item[0]) or (_is_edge(item[0]) and _is_edge(item[2]))
    return not is_graph and not all(isinstance(part, str | os.PathLike) for part in item)
