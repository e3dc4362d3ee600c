"""Tests for other libraries' types. A value of a class implies that its module is loaded."""

import sys


def is_a(value: object, library: str, *classes: str) -> bool:
    """Tell whether a value is of one of a library's classes."""
    return any(isinstance(value, getattr(sys.modules.get(library), name, ())) for name in classes)


def is_frame(value: object) -> bool:
    """Tell whether a value is a DataFrame of pandas."""
    return is_a(value, "pandas", "DataFrame")


def is_sparse(value: object) -> bool:
    """Tell whether a value is a sparse matrix of SciPy."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def class_name(value: object) -> str:
    """Name a value's class with its library, since many libraries have a class Graph."""
    library = type(value).__module__.partition(".")[0]
    name = type(value).__name__
    return name if library in ("builtins", "__main__") else f"{library}.{name}"
