"""Tests for other libraries' types. A value of a class implies that its module is loaded."""

import sys


def is_frame(value: object) -> bool:
    """Tell whether a value is a DataFrame of pandas."""
    return _is_instance(value, "pandas", "DataFrame")


def is_polars(value: object) -> bool:
    """Tell whether a value is a DataFrame or a LazyFrame of Polars."""
    return _is_instance(value, "polars", "DataFrame") or _is_instance(value, "polars", "LazyFrame")


def is_network(value: object) -> bool:
    """Tell whether a value is a graph of NetworkX."""
    return _is_instance(value, "networkx", "Graph")


def is_igraph(value: object) -> bool:
    """Tell whether a value is a graph of igraph."""
    return _is_instance(value, "igraph", "Graph")


def is_sparse(value: object) -> bool:
    """Tell whether a value is a sparse matrix of SciPy."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def class_name(value: object) -> str:
    """Name a value's class with its library, since many libraries have a class Graph."""
    library = type(value).__module__.partition(".")[0]
    name = type(value).__name__
    return name if library in ("builtins", "__main__") else f"{library}.{name}"


def _is_instance(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
